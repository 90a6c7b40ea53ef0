import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { ENGINES, secondsWithin, timeWithin } from '../goals.js';
import { measure } from '../processes.js';
import { GROWTH, sampleInTurns } from '../sampling.js';
import { undeclaredShop, undeclaredTables } from '../workloads/undeclared.js';

function checkLinks(entries, tables) {
  const found = entries.map((entry) => `${entry.fk_table}.${entry.fk_columns} → ${entry.target_table}`);
  const expected = Object.entries(tables).flatMap(([name, { links }]) =>
    links.map(({ columns, parent }) => `${name}.${columns} → ${parent}`),
  );
  const differing = [...found, ...expected].filter((link) => found.includes(link) !== expected.includes(link));
  if (differing.length > 0) throw new Error(`Missed or made up: ${differing.slice(0, 12).join('; ')}`);
}

/** Gives a function that makes one run of `subset init`, which must find the workload's links and no others. */
async function initMeasurer(session, engineName, workload, scale) {
  const store = await session.store(engineName);
  const { engine } = store;
  const database = await store.source({ workload }, scale);
  await engine.warm(database);
  const tables = workload.tables(engine.sql, scale);
  const file = join(session.scratch, 'init.json');
  const argv = [process.execPath, session.options.bin, 'init', '--source', engine.url(database), '-o', file];
  return async () => {
    rmSync(file, { force: true });
    const usage = await measure({ argv }, join(session.scratch, 'usage'));
    checkLinks(parse(readFileSync(file, 'utf8')).fk_augmentation ?? [], tables);
    return { ...usage, rows: Object.values(tables).reduce((sum, { rows }) => sum + rows, 0) };
  };
}

/** A scan of a large table would show as a time that grows with the rows. */
async function runShop(session, engine) {
  const { scale, runs } = session.options;
  const jobs = {
    small: await initMeasurer(session, engine, undeclaredShop, scale / GROWTH),
    measured: await initMeasurer(session, engine, undeclaredShop, scale),
  };
  const { small, measured } = await sampleInTurns(jobs, runs);
  return { measured, must: [secondsWithin(10, measured), timeWithin(1.5, measured, small, 'a tenth the rows')] };
}

async function runManyTables(session, engine) {
  const { scale, runs = 1 } = session.options;
  const { measured } = await sampleInTurns(
    { measured: await initMeasurer(session, engine, undeclaredTables, scale) },
    runs,
  );
  return { measured, must: [secondsWithin(60, measured)] };
}

export const initCases = [
  { name: 'init-shop', engines: ENGINES, run: runShop },
  { name: 'init-tables', engines: ENGINES, run: runManyTables },
];
