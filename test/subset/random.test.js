import assert from 'node:assert/strict';
import { createPair } from '../support/databases.js';
import { ENGINES, testEngines } from '../support/engines.js';
import { forAll } from '../support/property.js';
import { load, planOf } from './in-process.js';
import { expectedRows } from './model.js';
import { printed, scenarios } from './scenarios.js';

const asLines = (rows) => rows.map((row) => row.map(String).join('|')).sort();

/** The walker is the same on every engine, so SQLite, which is cheapest, does most of the searching. */
const RUNS = { sqlite: 40, postgres: 12, mysql: 12 };

async function holdToModel(scenario, { source, destination }) {
  const { tables } = scenario;
  const config = { source, destination, ...scenario.config };
  const expected = expectedRows(scenario);
  if (!expected) {
    await assert.rejects(load(config), /excluded/, 'a chosen row needs a row of an excluded table');
    assert.deepEqual(await destination.tables(), []);
    return;
  }
  const report = await load(config);
  const plan = await planOf({ source, ...scenario.config });

  const loaded = await destination.rows(tables.map(({ name }) => `SELECT '${name}', t.* FROM ${name} t;`).join('\n'));
  const wanted = tables.flatMap(({ name, columns }) =>
    expected[name].map((row) => [name, ...columns.map((column) => printed(source.engine, row[column.name]))]),
  );
  assert.deepEqual(asLines(loaded), asLines(wanted));

  const counts = (outcome) => tables.map(({ name }) => `${name}: ${outcome.tables[name]?.rows}`);
  const wantedCounts = tables.map(({ name }) => `${name}: ${expected[name].length}`);
  assert.deepEqual(counts(report), wantedCounts, "the report's counts");
  assert.deepEqual(counts(plan), wantedCounts, "the plan's counts");
}

testEngines('random schemas, rows and configs give what the model gives', (t, engine) =>
  t.notThrowsAsync(
    forAll(scenarios(engine), { runs: RUNS[engine], seed: ENGINES.indexOf(engine) }, async (scenario) => {
      // Renewed for each scenario, so that a long search does not count as a hang.
      t.timeout(120_000);
      const pair = await createPair(t, engine, scenario.sql);
      await holdToModel(scenario, pair);
      await Promise.all([pair.source.drop(), pair.destination.drop()]);
    }),
  ),
);
