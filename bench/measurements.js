import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkCounts, checkDatabase, countJsonRows, totalRows } from './checks.js';
import { execute, measure, pipe, readFileCommand } from './processes.js';
import { sampleInTurns } from './sampling.js';

export const DESTINATION = 'bench_destination';

const usageFile = (session) => join(session.scratch, 'usage');

/** The slice's source on one engine, ready to be read: `{engine, url, config, expected}`. */
export async function openSource(session, engineName, slice, scale = session.options.scale) {
  const store = await session.store(engineName);
  const database = await store.source(slice, scale);
  const expected = await store.expectedCounts(slice, scale);
  await session.once(['warm', engineName, database], () => store.engine.warm(database));
  return { engine: store.engine, url: store.engine.url(database), config: slice.config(scale), expected };
}

function subsetCommand(session, config, args) {
  const configFile = join(session.scratch, 'config.json');
  writeFileSync(configFile, JSON.stringify(config));
  return { argv: [process.execPath, session.options.bin, ...args, '--config', configFile] };
}

/** One run of any command of `subset`, which the caller checks. */
export function measureCommand(session, config, args) {
  return measure(subsetCommand(session, config, args), usageFile(session));
}

/** One checked run of the engine's own tools, copying the finished subset into an empty database. */
export async function measureFloor(session, engineName, slice) {
  const { scale } = session.options;
  const store = await session.store(engineName);
  const { engine } = store;
  const finished = await store.finishedSubset(slice, scale);
  const expected = await store.expectedCounts(slice, scale);
  await session.once(['warm', engineName, finished], () => engine.warm(finished));
  await engine.recreate(DESTINATION);
  const usage = await measure(engine.copyCommand(finished, DESTINATION), usageFile(session));
  await checkDatabase(engine, DESTINATION, expected);
  return { ...usage, rows: totalRows(expected) };
}

/** One checked run of `subset`, loading a source into the engine `into`. `before` and `check` are not timed. */
export async function measureLoad(session, source, options = {}) {
  const {
    into = source.engine,
    config,
    before = () => into.recreate(DESTINATION),
    check,
    args = [],
    onStderr,
  } = options;
  const settings = { source: source.url, destination: into.url(DESTINATION), ...source.config, ...config };
  await before();
  const usage = await measure({ ...subsetCommand(session, settings, args), onStderr }, usageFile(session));
  await check?.();
  await checkDatabase(into, DESTINATION, source.expected);
  return { ...usage, rows: totalRows(source.expected) };
}

const DUMP_CHECKS = {
  dumpjson: async (file, { expected }) => checkCounts(await countJsonRows(file), expected),
  dumpsql: async (file, { engine, expected }) => {
    await engine.recreate(DESTINATION);
    await execute(pipe(readFileCommand(file), engine.client(DESTINATION)));
    await checkDatabase(engine, DESTINATION, expected);
  },
};

/** Gives a function that makes one checked run of `subset dumpsql` or `subset dumpjson`, writing a file. */
export function dumpMeasurer(session, source, dumpCommand) {
  const file = join(session.scratch, 'dump');
  let checkedDigest;
  return async () => {
    const command = subsetCommand(session, { source: source.url, ...source.config }, [dumpCommand, '-o', file]);
    const usage = await measure(command, usageFile(session));
    // Loading a dump takes longer than making it, and later runs must give the same bytes anyway.
    const digest = await execute({ argv: ['cksum', file] });
    if (checkedDigest === undefined) await DUMP_CHECKS[dumpCommand](file, source);
    else if (digest !== checkedDigest) throw new Error('The dump differs from one run to the next');
    checkedDigest = digest;
    rmSync(file);
    return { ...usage, rows: totalRows(source.expected) };
  };
}

/** One run of `subset scan`, which must have the `wanted` finding: `{table, column, rows}`. */
export async function measureScan(session, source, wanted) {
  const file = join(session.scratch, 'scan.json');
  rmSync(file, { force: true });
  const command = subsetCommand(session, { source: source.url, ...source.config }, ['scan', '-o', file]);
  const usage = await measure({ ...command, exitStatus: 1 }, usageFile(session));
  const { findings } = JSON.parse(readFileSync(file, 'utf8'));
  const found = findings.find(({ table, column }) => table === wanted.table && column === wanted.column);
  checkCounts({ [wanted.table]: found?.rows }, { [wanted.table]: wanted.rows });
  return { ...usage, rows: totalRows(source.expected) };
}

/** Samples `jobs` in turns with the slice's floor on an engine, which the result has as `floor`. */
export function sampleBesideFloor(session, engineName, slice, jobs) {
  return sampleInTurns({ floor: () => measureFloor(session, engineName, slice), ...jobs }, session.options.runs);
}
