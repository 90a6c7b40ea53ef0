import type { Engine } from '../../model/engine.js';
import { define } from './ddl.js';
import { identify, pathOf } from './identify-file.js';
import { quoter } from './quoter.js';
import { script } from './script.js';
import { sync } from './sync.js';
import { retype } from './types.js';

export const engine: Engine = {
  name: 'sqlite',
  title: 'SQLite',
  limits: {
    nulInText: true,
    nan: false,
    infinity: true,
    zeroDates: true,
    distantDates: true,
    longJsonNumbers: true,
    dynamicTypes: true,
  },
  nameLength: 1000,
  hasTableInheritance: false,
  hasSessionSettings: false,
  quoter,
  script,
  sync,
  retype,
  define,
  identify: (endpoint) => identify(pathOf(endpoint)),
  openSource: async (...given) => (await import('./read.js')).openSource(...given),
  openDestination: async (...given) => (await import('./destination.js')).openDestination(...given),
};
