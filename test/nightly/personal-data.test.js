// This measures how well init finds personal columns. docs/personal-data.md has the figures that it prints.
import { plantedDatabase } from '../discover/planted/database.js';
import { maskPlanted } from '../discover/planted/outcome.js';
import { trySubset } from '../support/cli.js';
import { testEngines } from '../support/engines.js';

/** The rules were not tuned on these seeds. SUBSET_TEST_SEED moves them all. */
const FIRST_SEED = { postgres: 100, mysql: 200, sqlite: 300 };
const DATABASES = Number(process.env.SUBSET_TEST_RUNS ?? 5);
const SIZES = { tableCount: 8, rows: 60, largeRows: 2500 };

const ids = (columns) => columns.map(({ id, sort, place = 'harmless' }) => `${id} (${sort}, ${place})`);

testEngines('init finds 95% of the planted columns, and flags at most 5% of the harmless ones', async (t, engine) => {
  const columns = [];
  for (let at = 0; at < DATABASES; at++) {
    const seed = FIRST_SEED[engine] + at + 1000 * Number(process.env.SUBSET_TEST_SEED ?? 0);
    const outcome = await maskPlanted(t, engine, plantedDatabase(seed, engine, SIZES));
    columns.push(...outcome.columns);
    const { stdout } = await trySubset(t, outcome.config, ['scan', '--format', 'json']);
    t.deepEqual(JSON.parse(stdout).findings, [], `seed ${seed}`);
  }
  const planted = columns.filter((column) => column.planted);
  const harmless = columns.filter((column) => !column.planted);
  const missed = planted.filter(({ survivors }) => survivors.length > 0);
  const flagged = harmless.filter((column) => column.flagged);
  t.log(`Planted columns with no value left: ${planted.length - missed.length} of ${planted.length}`);
  t.log(`Harmless columns with a mask: ${flagged.length} of ${harmless.length}`);
  t.log(`Harmless columns that changed: ${harmless.filter(({ changed }) => changed).length}`);
  t.log(`Missed: ${ids(missed).join(', ')}`);
  t.log(`Flagged: ${ids(flagged).join(', ')}`);

  t.true(missed.length <= planted.length * 0.05);
  t.true(flagged.length <= harmless.length * 0.05);
  t.deepEqual(ids(missed.filter(({ known }) => known)), []);
});
