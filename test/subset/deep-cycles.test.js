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
function chains(engine) {
  const rows = Array.from({ length: 2 * DEPTH }, (_, n) => {
    const previous = n < 2 ? 'NULL' : `'${n % 3 === 0 ? 'k' : 'K'}${n - 2}'`;
    return `('k${n}', ${previous}, ${n})`;
  });
  const columns = `code ${CODE[engine]} PRIMARY KEY, previous ${CODE[engine]}, n INTEGER`;
  const steps = tangle({ steps: [columns, rows.join(', '), '(previous) REFERENCES steps (code)'] })(engine);
  return `${PRELUDE[engine] ?? ''} ${steps} CREATE INDEX steps_previous ON steps (previous);`;
}

testEngines('a deep cycle on keys that compare by collation takes few round trips, down and up', async (t, engine) => {
  const pair = await createPair(t, engine, chains(engine));
  // The first run goes down the odd chain, and the second up the even one.
  for (const [root, child_rows] of [
    [1, 'any_parent'],
    [2 * DEPTH - 2, 'owned'],
  ]) {
    const config = { ...pair, initial_targets: [{ table: 'steps', where: `n = ${root}` }], child_rows };
    const { stderr } = await subset(t, config, ['--verbose', '-y']);
    await expectRows(t, pair.destination, {
      'SELECT count(*), min(n % 2), max(n % 2) FROM steps': [`${DEPTH}|${root % 2}|${root % 2}`],
    });
    const statements = stderr.split('\n').filter((line) => line.startsWith('[source') && line.includes('_subset_0'));
    t.true(statements.length > 0 && statements.length < DEPTH / 10, `${statements.length} statements`);
  }
});
