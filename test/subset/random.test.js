import assert from 'node:assert/strict';
import { createPair } from '../support/databases.js';
import { ENGINES, testEngines, testWith } from '../support/engines.js';
import { forAll } from '../support/property.js';
import { load, planOf } from './in-process.js';
import { expectedOutcome } from './model.js';
import { printed, scenarios } from './scenarios.js';

const asLines = (rows) => rows.map((row) => row.map(String).join('|')).sort();

/** The walker is the same on every engine, so SQLite, which is cheapest, does most of the searching. */
const RUNS = { sqlite: 40, postgres: 12, mysql: 12 };

async function holdToModel(scenario, { source, destination }) {
  const { tables } = scenario;
  const config = { source, destination, ...scenario.config };
  const { stops, rows: expected, outside, nulled, strays } = expectedOutcome(scenario);
  if (stops) {
    await assert.rejects(load(config), stops);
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

  for (const outcome of [report, plan]) {
    const counts = tables.map(({ name }) => {
      const table = outcome.tables[name];
      return [name, table.rows, table.outside_parents ?? 0, table.nulled ?? {}];
    });
    assert.deepEqual(
      counts,
      tables.map(({ name }) => [name, expected[name].length, outside[name], nulled[name]]),
    );
    const warning = outcome.warnings.find((text) => text.includes('any_parent')) ?? '';
    assert.deepEqual(warning.match(/t\d(?= \()/g)?.sort() ?? [], strays, 'the tables with rows of other roots');
  }
}

function search(t, engine, { rules, ...options }) {
  return t.notThrowsAsync(
    forAll(scenarios(engine, rules), options, async (scenario) => {
      // Renewed for each scenario, so that a long search does not count as a hang.
      t.timeout(120_000);
      const pair = await createPair(t, engine, scenario.sql);
      await holdToModel(scenario, pair);
      await Promise.all([pair.source.drop(), pair.destination.drop()]);
    }),
  );
}

testEngines('random schemas, rows and configs give what the model gives', (t, engine) =>
  search(t, engine, { runs: RUNS[engine], seed: ENGINES.indexOf(engine) }),
);

testWith(['sqlite'], 'sqlite: random configs under owned give what the model gives', (t) =>
  search(t, 'sqlite', { runs: RUNS.sqlite, seed: 3, rules: ['owned'] }),
);
