import { expectRows } from '../support/cases.js';
import { subset } from '../support/cli.js';
import { createPair } from '../support/databases.js';
import { testEngines } from '../support/engines.js';
import { tangle } from '../support/tangle.js';

const DEPTH = 600;
const CODE = { postgres: 'text COLLATE any_case', mysql: 'VARCHAR(9)', sqlite: 'TEXT COLLATE NOCASE' };
const PRELUDE = {
  postgres: "CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);",
};

/** Two interleaved chains, the odd rows and the even ones. Two links in three spell their parent's key in another case. */
const CHAINS = Array.from({ length: 2 * DEPTH }, (_, n) => {
  const previous = n < 2 ? 'NULL' : `'${n % 3 === 0 ? 'k' : 'K'}${n - 2}'`;
  return `('k${n}', ${previous}, ${n})`;
}).join(', ');

/** Walks down the odd chain, and then up the even one. Each must give so many rows, in few statements. */
async function walkChains(t, config, count) {
  for (const [root, child_rows] of [
    [1, 'any_parent'],
    [2 * DEPTH - 2, 'owned'],
  ]) {
    const initial_targets = [{ table: 'steps', where: `n = ${root}` }];
    const { stderr } = await subset(t, { ...config, initial_targets, child_rows }, ['--verbose', '-y']);
    await expectRows(t, config.destination, {
      'SELECT count(*), min(n % 2), max(n % 2) FROM steps': [`${count}|${root % 2}|${root % 2}`],
    });
    const statements = stderr.split('\n').filter((line) => line.startsWith('[source') && line.includes('_subset_'));
    t.true(statements.length > 0 && statements.length < DEPTH / 8, `${statements.length} statements`);
  }
}

testEngines('a deep cycle on keys that compare by collation takes few round trips, down and up', async (t, engine) => {
  const columns = `code ${CODE[engine]} PRIMARY KEY, previous ${CODE[engine]}, n INTEGER`;
  const steps = tangle({ steps: [columns, CHAINS, '(previous) REFERENCES steps (code)'] })(engine);
  const sql = `${PRELUDE[engine] ?? ''} ${steps} CREATE INDEX steps_previous ON steps (previous);`;
  await walkChains(t, await createPair(t, engine, sql), DEPTH);
});

testEngines(
  'so does one in which a value has several parents, spelled in several ways',
  async (t, engine) => {
    const pair = await createPair(
      t,
      engine,
      `CREATE TABLE steps (code ${CODE[engine]}, previous ${CODE[engine]}, n INTEGER PRIMARY KEY);
     CREATE INDEX steps_code ON steps (code); CREATE INDEX steps_previous ON steps (previous);
     INSERT INTO steps VALUES ${CHAINS}, ('K600', NULL, 2000), ('K601', NULL, 2001);`,
    );
    const link = { fk_table: 'steps', fk_columns: 'previous', target_table: 'steps', target_columns: 'code' };
    await walkChains(t, { ...pair, fk_augmentation: [link] }, DEPTH + 1);
  },
  ['mysql', 'sqlite'],
);
