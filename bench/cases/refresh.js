import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { DESTINATION, measureFloor, measureLoad, openSource } from '../measurements.js';
import { sampleInTurns } from '../sampling.js';
import { fivePercent, quarter } from '../workloads/shop-slices.js';

const OWNER = 'bench_owner';
const READ = {
  name: 'read',
  text: 'select count(*) from orders join customers on customers.id = customer_id where customers.id = $1',
  values: [4],
};

/** Makes the destination anew, for a role that has no right but to own it. Gives that role's URL. */
async function createOwnedDestination(engine) {
  const password = randomBytes(12).toString('hex');
  await engine.recreate(DESTINATION);
  await engine.query(
    engine.homeDatabase,
    `drop role if exists ${OWNER}; create role ${OWNER} login password '${password}';
     alter database ${DESTINATION} owner to ${OWNER};`,
  );
  return Object.assign(new URL(engine.url(DESTINATION)), { username: OWNER, password }).href;
}

/** Repeats a prepared query while `work` runs. Gives what that gives, and the longest query. An error fails the case. */
async function whileReading(url, work) {
  const reader = new pg.Client(url);
  await reader.connect();
  let [working, longestWait] = [true, 0];
  const read = async () => {
    while (working) {
      const start = performance.now();
      await reader.query(READ);
      longestWait = Math.max(longestWait, (performance.now() - start) / 1000);
      await sleep(5);
    }
  };
  const stop = () => {
    working = false;
  };
  try {
    const [result] = await Promise.all([work().finally(stop), read()]);
    return { ...result, longestWait };
  } finally {
    await reader.end();
  }
}

async function readers(session, engineName) {
  const source = await openSource(session, engineName, quarter);
  const destination = await createOwnedDestination(source.engine);
  const config = { destination, on_existing: 'replace' };
  // Without this, a run that did nothing would leave the right counts.
  const before = () => source.engine.query(DESTINATION, 'delete from reviews where stars = 1;');
  await measureLoad(session, source, { config, before() {} });
  let worst = { share: 0 };
  const refresh = async () => {
    const run = await whileReading(destination, () => measureLoad(session, source, { config, before }));
    const share = (100 * run.longestWait) / run.seconds;
    if (share > worst.share) worst = { share, milliseconds: Math.round(run.longestWait * 1000) };
    return run;
  };
  const { measured } = await sampleInTurns({ measured: refresh }, session.options.runs);
  const goal = (limit) => [{ met: worst.share <= limit, text: `${worst.share.toFixed(1)}% of the run (≤ ${limit}%)` }];
  return { measured, must: goal(5), aim: goal(1), note: `a reader's longest wait was ${worst.milliseconds} ms` };
}

/** Adds up the seconds of the statements in a -v log from the copy on, for each side and for each table written. */
function statementTimes(log) {
  const sides = { source: 0, destination: 0 };
  const tables = new Map();
  for (const [, side, milliseconds, sql] of log.split('Copying rows')[1].matchAll(/^\[(\w+) ([\d.]+) ms\] (.*)/gm)) {
    sides[side] += milliseconds / 1000;
    const table = /^(?:COPY|SAVEPOINT definitions; ALTER TABLE ONLY) "\w+"\."(\w+)"/.exec(sql)?.[1];
    if (table) tables.set(table, (tables.get(table) ?? 0) + milliseconds / 1000);
  }
  return { ...sides, longestTable: Math.max(0, ...tables.values()) };
}

/**
 * Shows what more cores could gain. Tables are loaded side by side, but one table's COPY, indexes and links follow each
 * other, and so do the reads that are left after the walk. The longer of those two chains bounds the load.
 */
async function cores(session, engineName) {
  const source = await openSource(session, engineName, fivePercent);
  const report = join(session.scratch, 'report.json');
  const floor = await measureFloor(session, engineName, fivePercent);
  let times;
  const onStderr = (log) => {
    times = statementTimes(log);
  };
  const measured = await measureLoad(session, source, { args: ['-v', '--report', report], onStderr });
  const { copy, constraints } = JSON.parse(readFileSync(report, 'utf8')).timings;
  const bound = measured.seconds - copy - constraints + Math.max(times.longestTable, times.source);
  const note =
    `the load took ${(copy + constraints).toFixed(2)} s for ${times.destination.toFixed(2)} s of statements on the ` +
    `destination and ${times.source.toFixed(2)} s on the source; its longest table took ${times.longestTable.toFixed(2)} s, ` +
    `so with enough cores the run would take about ${bound.toFixed(2)} s`;
  return { measured: { ...measured, runs: 1 }, floor, note };
}

export const refreshCases = [
  { name: 'readers', engines: ['postgres'], run: readers },
  { name: 'cores', engines: ['postgres'], run: cores },
];
