import type { Engine } from '../../model/engine.js';
import { serverOf } from '../sql/connecting.js';
import { define } from './ddl.js';
import { quoter } from './quoter.js';
import { script } from './script.js';
import { sync } from './sync.js';
import { retype } from './types.js';

/** This is the longest prefix that every row format can index. */
const INDEX_PREFIX = 191;

export const engine: Engine = {
  name: 'mysql',
  title: 'MySQL',
  limits: {
    nulInText: true,
    nan: false,
    infinity: false,
    zeroDates: true,
    distantDates: false,
    longJsonNumbers: false,
    dynamicTypes: false,
  },
  nameLength: 64,
  // Names are kept in utf8mb3, which ends before the emoji.
  forbiddenInNames: /[\u{10000}-\u{10ffff}]/gu,
  hasTableInheritance: false,
  hasSessionSettings: true,
  quoter,
  script,
  sync,
  retype,
  define,
  indexPrefixLength: ({ declared }) => (/^\w*(text|blob)/i.test(declared) ? INDEX_PREFIX : undefined),
  openSource: async (endpoint, ...rest) => (await import('./read.js')).openSource(serverOf(endpoint), ...rest),
  openDestination: async (endpoint, ...rest) =>
    (await import('./destination.js')).openDestination(serverOf(endpoint), ...rest),
};
