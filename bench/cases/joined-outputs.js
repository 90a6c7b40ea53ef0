// Nested dumps, `script` and `extract` join rows to each other, and must not hold them in memory to do so.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkCounts, totalRows } from '../checks.js';
import { ENGINES, memoryWithin } from '../goals.js';
import { measureCommand } from '../measurements.js';
import { execute } from '../processes.js';
import { fiftyPercent, fivePercent } from '../workloads/shop-slices.js';

/** Memory counts as flat if ten times the rows take at most this many times as much. */
const FLAT = 1.5;

/*
 * An output gives the `args` and `config` of its command, which writes `file` into a folder. That file must have a line
 * that matches `pattern` for each row of the `counted` tables.
 */

const nested = (folder) => ({
  args: ['dumpjson', '--nested', '-o', join(folder, 'nested.json')],
  config: { queries: [{ from: 'customers', limit: 0, backref_limit: 0, include: ['order_items', 'events'] }] },
  file: 'nested.json',
  pattern: '^ *"(email|placed_at|line_no|happened_at)": ',
  counted: ['customers', 'orders', 'order_items', 'events'],
});

const script = (folder, tables) => ({
  args: ['script', '-o', folder],
  config: { initial_targets: [{ table: 'customers' }], natural_keys: { customers: ['email'] } },
  file: '001_p_subset.sql',
  pattern: '^INSERT INTO [^ ]+ \\(',
  counted: tables,
});

function extract(folder, tables) {
  const below = { orders: ['customer_id', 'customers'], order_items: ['order_id', 'orders'] };
  const entries = tables.map((name) => {
    const [column, parent] = below[name] ?? [];
    return parent ? { name, filters: [{ name: column, value: `\${${parent}.id[@]}` }] } : { name };
  });
  const dataSet = join(folder, 'shop.yml');
  writeFileSync(dataSet, JSON.stringify({ tables: entries }));
  return {
    args: ['extract', '-s', dataSet, '-t', 'xml', '-t', 'sql', '-f', '-d', folder],
    config: {},
    file: 'shop.xml',
    pattern: '^  <',
    counted: tables,
  };
}

/** One checked run on a database that holds just the slice, as `extract` cannot ask for a share of a table. */
async function measureOutput(session, engineName, { slice, output }) {
  const { scale } = session.options;
  const store = await session.store(engineName);
  const source = store.engine.url(await store.finishedSubset(slice, scale));
  const expected = await store.expectedCounts(slice, scale);
  const folder = mkdtempSync(join(session.scratch, 'output-'));
  const { args, config, file, pattern, counted } = output(folder, Object.keys(expected));
  const usage = await measureCommand(session, { source, ...config }, args);
  const rows = totalRows(counted.map((table) => expected[table]));
  const lines = await execute({ argv: ['grep', '-cE', pattern, join(folder, file)], env: { LC_ALL: 'C' } });
  checkCounts({ [file]: Number(lines) }, { [file]: rows });
  rmSync(folder, { recursive: true });
  return { ...usage, rows, runs: 1 };
}

function growthCase(name, output) {
  const run = async (session, engine) => {
    const small = await measureOutput(session, engine, { slice: fivePercent, output });
    const measured = await measureOutput(session, engine, { slice: fiftyPercent, output });
    return {
      measured,
      must: [memoryWithin(300, measured)],
      aim: [memoryWithin(Math.round(small.megabytes * FLAT), measured)],
      note: `5%: ${small.seconds.toFixed(2)} s, ${Math.round(small.megabytes)} MB`,
    };
  };
  return { name, engines: ENGINES, run };
}

export const joinedOutputCases = [
  growthCase('fifty-nested', nested),
  growthCase('fifty-extract', extract),
  // This one takes minutes, and writes some gigabytes.
  { ...growthCase('fifty-script', script), onRequest: true },
];
