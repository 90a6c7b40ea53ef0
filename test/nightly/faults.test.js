import { existsSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { trySubset } from '../support/cli.js';
import { testEngines, testWith } from '../support/engines.js';
import { temporaryFolder } from '../support/process.js';
import { heldAt, pausedAt } from './running.js';
import {
  COMMIT,
  EVERYONE,
  expectRefresh,
  firstNight,
  passDay,
  REPLACE,
  rowsOf,
  SERVERS,
  secondNight,
  traces,
  WALK,
} from './shop.js';

const USER_SQL = {
  pre_constraint_sql: ["UPDATE orders SET note = 'early' WHERE id = 0"],
  post_subset_sql: ["UPDATE orders SET note = 'late' WHERE id = 0"],
};
const MODES = {
  replace: REPLACE,
  'replace with SQL': { ...REPLACE, ...USER_SQL },
  merge: { ...EVERYONE, ...USER_SQL, on_existing: 'merge', on_duplicate: 'override' },
  'schema: existing': { ...REPLACE, ...USER_SQL, schema: 'existing' },
};
const ALL = Object.keys(MODES);
const [REPLACING, WITH_SQL] = [ALL.slice(0, 2), ALL.slice(1)];

/** Each is a statement that a server is running, and a line of the log for SQLite. They hit `replace` unless they say. */
const PHASES = {
  snapshot: { source: /READ ONLY/, log: /source.*BEGIN/ },
  pg_dump: { source: /SET TRANSACTION SNAPSHOT/, only: 'postgres' },
  walk: { source: WALK, log: /Choosing rows/ },
  claim: { destination: /advisory_xact_lock|GET_LOCK/, log: /BEGIN IMMEDIATE/ },
  create: { destination: /CREATE TABLE \S*(orders|new_1)/, log: /CREATE TABLE \S*orders/, modes: REPLACING },
  empty: { destination: /DELETE FROM (ONLY )?\S*orders/, log: /DELETE FROM \S*orders/, modes: ['schema: existing'] },
  read: { source: /select.*note.* from (ONLY )?\S*orders/s, log: /customers: 2 rows/, modes: ALL },
  write: { destination: /(COPY|LOAD DATA|INSERT INTO).*note/, log: /orders: 2 rows/, modes: ALL },
  pre_constraint_sql: { destination: /'early'/, log: /'early'/, modes: WITH_SQL },
  constraints: { destination: /(CREATE INDEX|ADD KEY) \S*notes/, log: /CREATE INDEX/, modes: REPLACING },
  post_subset_sql: { destination: /'late'/, log: /'late'/, modes: WITH_SQL },
};

function phasesOf(engine, mode) {
  return Object.entries(PHASES).filter(
    ([, { modes = ['replace'], only = engine }]) => modes.includes(mode) && only === engine,
  );
}

function stopAt(t, config, phase) {
  return config.source.engine === 'sqlite'
    ? pausedAt(t, config, phase.log)
    : heldAt(t, config, { ...phase, answered: true });
}

/** Brings a fault upon a run that stands still, and gives the status that it must end with. */
function inflict(fault, run) {
  if (fault === 'cut') run.relays[run.side].cut();
  else run.child.kill(fault);
  // A server's answer never comes, so the run must end without it.
  if (!run.relays) run.resume();
  return fault === 'cut' ? 1 : 128 + constants.signals[fault];
}

/** SIGINT and SIGTERM share their handler, so they take turns. */
function faultsOf(engine, turn) {
  return [turn % 2 ? 'SIGINT' : 'SIGTERM', ...(engine === 'sqlite' ? [] : ['cut']), 'SIGKILL'];
}

for (const [mode, settings] of Object.entries(MODES)) {
  testEngines(`${mode}: a fault in any phase leaves the old rows, and the next run succeeds`, async (t, engine) => {
    const config = { ...(await secondNight(t, engine)), ...settings };
    const { destination } = config;
    const [old, schema] = [await rowsOf(destination), await destination.schemaDump()];
    for (const [turn, [name, phase]] of phasesOf(engine, mode).entries()) {
      for (const fault of faultsOf(engine, turn)) {
        const run = await stopAt(t, config, phase);
        const expected = inflict(fault, run);
        const { status, stderr } = await run.ended;
        const about = `${fault} in ${name}:\n${stderr}`;
        t.is(status, expected, about);
        t.deepEqual(await rowsOf(destination), old, about);
        if (fault === 'cut') {
          t.regex(stderr, new RegExp(`^Error: .*(connection to the ${run.side} was lost|pg_dump)`, 'm'));
        }
        // Only MySQL has work tables, and only a killed run may leave them.
        if (engine === 'mysql' && fault !== 'SIGKILL') {
          t.deepEqual(
            [await destination.tables(), await traces(destination)],
            [['customers', 'orders'], [destination.name]],
            about,
          );
        }
      }
    }
    await expectRefresh(t, config);
    t.is(await destination.schemaDump(), schema);
  });

  testEngines(
    `${mode}: a commit in doubt is all or nothing, and a signal does not interrupt it`,
    async (t, engine) => {
      const config = { ...(await secondNight(t, engine)), ...settings };
      const old = await rowsOf(config.destination);
      for (const answered of [false, true]) {
        const run = await heldAt(t, config, { destination: COMMIT, answered });
        inflict('cut', run);
        const { status, stderr } = await run.ended;
        t.is(status, 1);
        t.regex(stderr, /The commit was under way/);
        t.deepEqual(await rowsOf(config.destination), answered ? await rowsOf(config.source) : old);
      }
      await passDay(config.source, 'third');
      const run = await heldAt(t, config, { destination: COMMIT });
      run.child.kill('SIGTERM');
      run.resume();
      t.like(await run.ended, { status: 0 });
      t.deepEqual(await rowsOf(config.destination), await rowsOf(config.source));
    },
    SERVERS,
  );
}

testEngines('failing SQL of the user undoes the load and the statements before it', async (t, engine) => {
  const pair = await secondNight(t, engine);
  const old = await pair.destination.contents();
  for (const mode of WITH_SQL) {
    for (const key of Object.keys(USER_SQL)) {
      const sql = ['DELETE FROM orders', 'UPDATE customers SET absent = 1'];
      const { status, stderr } = await trySubset(t, { ...pair, ...MODES[mode], [key]: sql });
      t.is(status, 1);
      t.regex(stderr, new RegExp(`${key}\\[1\\] failed.*absent`));
      t.deepEqual(await pair.destination.contents(), old, `${key} in ${mode}`);
      t.deepEqual(await traces(pair.destination), [pair.destination.name]);
    }
  }
});

testEngines(
  'a connection that is cut while it is idle fails the run when it is next needed',
  async (t, engine) => {
    const config = { ...(await secondNight(t, engine)), ...REPLACE };
    const old = await config.destination.contents();
    for (const [phase, idle] of [
      [PHASES.walk, 'destination'],
      [PHASES.read, 'destination'],
      [PHASES.claim, 'source'],
      [PHASES.create, 'source'],
    ]) {
      const run = await heldAt(t, config, phase);
      run.relays[idle].cut();
      run.resume();
      const { status, stderr } = await run.ended;
      t.is(status, 1);
      t.regex(stderr, new RegExp(`^Error: The connection to the ${idle} was lost`, 'm'));
      t.deepEqual(await config.destination.contents(), old);
    }
  },
  SERVERS,
);

testEngines('a failed run does not leave the database that it created', async (t, engine) => {
  const config = { ...(await firstNight(t, engine)), ...EVERYONE };
  t.like(await trySubset(t, { ...config, post_subset_sql: ['SELECT absent'] }), { status: 1 });
  t.deepEqual(await traces(config.destination), []);
  for (const phase of engine === 'sqlite' ? [PHASES.write] : [{ destination: /CREATE DATABASE/ }, PHASES.write]) {
    for (const fault of faultsOf(engine, 0).slice(0, -1)) {
      const run = await stopAt(t, config, phase);
      const expected = inflict(fault, run);
      if (run.relays) run.resume();
      t.like(await run.ended, { status: expected });
      t.deepEqual(await traces(config.destination), [], `${fault} at ${phase.destination}`);
    }
  }
  const run = await stopAt(t, config, PHASES.write);
  inflict('SIGKILL', run);
  await run.ended;
  await expectRefresh(t, config);
});

testWith(['sqlite'], 'a stopped run reports its failure, and a killed one leaves no older report', async (t) => {
  const config = { ...(await firstNight(t, 'sqlite')), ...REPLACE };
  const folder = temporaryFolder(t);
  const report = join(folder, 'report.json');
  const endWith = async (signal) => {
    const run = await pausedAt(t, config, PHASES.write.log, ['--report', report], { folder });
    inflict(signal, run);
    await run.ended;
  };
  await endWith('SIGHUP');
  t.like(JSON.parse(readFileSync(report)), { status: 'failed', error: 'Stopped before the end. Nothing was changed.' });
  await endWith('SIGKILL');
  t.false(existsSync(report));
});

testWith(['postgres'], 'postgres: signals end a run whose commit hangs', async (t) => {
  const run = await heldAt(t, { ...(await firstNight(t, 'postgres')), ...EVERYONE }, { destination: COMMIT });
  for (const signal of ['SIGINT', 'SIGTERM']) run.child.kill(signal);
  t.true([130, 143].includes((await run.ended).status));
});
