import type { Engine } from '../../model/engine.js';
import { serverOf } from '../sql/connecting.js';
import { define } from './ddl.js';
import { quoter } from './quoter.js';
import { script } from './script.js';
import { sync } from './sync.js';
import { retype } from './types.js';

export const engine: Engine = {
  name: 'postgres',
  title: 'PostgreSQL',
  defaultSchema: 'public',
  limits: {
    nulInText: false,
    nan: true,
    infinity: true,
    zeroDates: false,
    distantDates: true,
    longJsonNumbers: true,
    dynamicTypes: false,
  },
  nameLength: 63,
  hasTableInheritance: true,
  hasSessionSettings: true,
  quoter,
  script,
  sync,
  retype,
  define,
  openSource: async (endpoint, ...rest) => (await import('./read.js')).openSource(serverOf(endpoint), ...rest),
  openDestination: async (endpoint, ...rest) =>
    (await import('./destination.js')).openDestination(serverOf(endpoint), ...rest),
};
