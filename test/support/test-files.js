// Which test files each suite runs, as ava's patterns.

const EVERY_FILE = ['test/**/*.test.js', 'examples'];

/** These need MySQL beside MariaDB. */
export const FLAVOUR_FILES = ['test/versions/**'];

/** These inject faults, start servers of their own, install the package, or load whole databases. */
export const SLOW_FILES = [
  'test/nightly/**',
  'test/package.test.js',
  'test/engines/samples.test.js',
  'test/engines/*-property.test.js',
  'test/engines/mysql-random-schema.test.js',
  'test/engines/sharded.test.js',
];

const without = (patterns) => patterns.map((pattern) => `!${pattern}`);

export const QUICK_AND_SLOW_FILES = [...EVERY_FILE, ...without(FLAVOUR_FILES)];
export const QUICK_FILES = [...QUICK_AND_SLOW_FILES, ...without(SLOW_FILES)];
export const SMOKE_FILES = ['test/smoke.test.js'];
