import assert from 'node:assert/strict';
import fc from 'fast-check';
import { why } from '../subset/in-process.js';
import { expectedOutcome } from '../subset/model.js';
import { CONDITIONS } from '../subset/model-rows.js';
import { scenarios } from '../subset/scenarios.js';
import { createDatabase } from '../support/databases.js';
import { ENGINES, testEngines } from '../support/engines.js';
import { forAll } from '../support/property.js';

/** The rows that a name such as `t1 (id = 3, part = "p0")` can mean. A keyless table's may mean several. */
function rowsNamed(name, rowsOf) {
  const [, table, pairs] = /^(t\d) \((.*?)\)/.exec(name);
  const values = pairs.split(', ').map((pair) => pair.split(' = '));
  const shows = (row) => values.every(([column, text]) => row[column] === JSON.parse(text.replace('NULL', 'null')));
  return rowsOf(table).filter(shows);
}

function points({ columns, where }, child, parent) {
  const applies = where === undefined || CONDITIONS[where](child);
  return (
    applies &&
    columns.every(({ name, target }) => parent[target] !== null && [child[name]].flat().includes(parent[target]))
  );
}

function checkChain([heading, ...lines], { tables, links, config }, expected) {
  const inSource = (line) => rowsNamed(line, (name) => tables.find((table) => table.name === name).rows);
  if (lines[0].endsWith('a root')) assert(config.initial_targets.some(({ table }) => lines[0].startsWith(table)));
  else assert(config.passthrough_tables.includes(lines[0].slice(0, 2)) || config.keep_disconnected_tables);
  assert(heading.startsWith(lines.at(-1).split(':')[0]));
  let reached = inSource(lines[0]);
  for (const line of lines.slice(1)) {
    const [, role, name, parent] = /(child|parent), by t\d[.(](l\d+)_.* → (t\d)$/.exec(line);
    const link = links.find((candidate) => candidate.name === name && candidate.parent.name === parent);
    const namesakes = links.filter((other) => other.name === name && other.parent === link.parent);
    const joins = (before, row) =>
      namesakes.some((namesake) => (role === 'child' ? points(namesake, row, before) : points(namesake, before, row)));
    reached = inSource(line).filter((row) => reached.some((before) => joins(before, row)));
    assert(reached.length > 0, `no such link in the source: ${line}`);
    assert(rowsNamed(line, (table) => expected[table]).length > 0, `not in the result: ${line}`);
  }
}

/** Asks about some rows of a table, checks the answers, and returns what kinds of answer it has checked. */
async function checkTable(table, { source, scenario, expected }) {
  const { weight } = expected[table.name][0] ?? table.rows[0];
  const stdout = await why({ source, ...scenario.config }, `${table.name}.weight:${weight}`);
  const answers = stdout.split('\n\n').map((answer) => answer.trim().split(/\n */));
  const chains = answers.filter(([heading]) => heading.endsWith('is in the subset:'));
  const chosen = expected[table.name].filter((row) => row.weight === weight);
  assert.equal(chains.length, Math.min(chosen.length, 5), stdout);
  for (const chain of chains) checkChain(chain, scenario, expected);
  // A cap is the answer of last resort, so it must never stand in for another.
  for (const [, name, cap] of stdout.matchAll(/caps (t\d) at (\d+)/g)) {
    const caps = scenario.config.max_rows_per_table;
    assert.equal(Number(cap), caps?.[name] ?? caps, stdout);
  }
  return ANSWER_KINDS.filter((kind) => stdout.includes(kind));
}

/** A search that never met one of these has proved too little. */
const ANSWER_KINDS = [': a root', ': its child', ': its parent', 'is left out:'];
const RUNS = { sqlite: 20, postgres: 5, mysql: 5 };

testEngines('on random databases, every chain that why prints holds in the source', async (t, engine) => {
  const checked = new Set();
  await forAll(scenarios(engine), { runs: RUNS[engine], seed: 10 + ENGINES.indexOf(engine) }, async (scenario) => {
    t.timeout(120_000);
    const { rows: expected, stops } = expectedOutcome(scenario);
    // A run would refuse this scenario, so there is no result to hold the answers to. It does not count as a run.
    fc.pre(!stops);
    const source = await createDatabase(t, engine, scenario.sql);
    const asked = scenario.tables.filter(({ rows }) => rows.length > 0);
    for (const table of asked) {
      for (const kind of await checkTable(table, { source, scenario, expected })) checked.add(kind);
    }
  });
  t.deepEqual([...checked].sort(), ANSWER_KINDS.toSorted());
});
