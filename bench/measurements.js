import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkCounts, checkDatabase, countJsonRows, totalRows } from './checks.js';
import { execute, measure, pipe, readFileCommand } from './processes.js';
import { sample } from './sampling.js';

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

/** Every run is checked. `before` and `check` are not timed. */
function sampleCommand(session, command, { before, check, fewestRuns, runs = session.options.runs }) {
  const runOnce = async () => {
    await before();
    const usage = await measure(command, usageFile(session));
    await check();
    return usage;
  };
  return sample(runOnce, { runs, fewestRuns });
}

function subsetCommand(session, config, args) {
  const configFile = join(session.scratch, 'config.json');
  writeFileSync(configFile, JSON.stringify(config));
  return { argv: [process.execPath, session.options.bin, ...args, '--config', configFile] };
}

/** The engine's own tools copying the finished subset into an empty database. */
export function measureFloor(session, engineName, slice) {
  return session.once(['floor', engineName, slice.name], async () => {
    const { scale } = session.options;
    const store = await session.store(engineName);
    const { engine } = store;
    const finished = await store.finishedSubset(slice, scale);
    const expected = await store.expectedCounts(slice, scale);
    await engine.warm(finished);
    const result = await sampleCommand(session, engine.copyCommand(finished, DESTINATION), {
      before: () => engine.recreate(DESTINATION),
      check: () => checkDatabase(engine, DESTINATION, expected),
    });
    return { ...result, rows: totalRows(expected) };
  });
}

/** `subset` loading a source into the engine `into`. `primed` adds an untimed first run. */
export async function measureLoad(session, source, options = {}) {
  const { into = source.engine, config, before = () => into.recreate(DESTINATION), check, primed } = options;
  const settings = { source: source.url, destination: into.url(DESTINATION), ...source.config, ...config };
  const command = subsetCommand(session, settings, []);
  if (primed) {
    await into.recreate(DESTINATION);
    await execute(command);
  }
  const result = await sampleCommand(session, command, {
    fewestRuns: options.fewestRuns,
    runs: options.runs,
    before,
    check: async () => {
      await check?.();
      await checkDatabase(into, DESTINATION, source.expected);
    },
  });
  return { ...result, rows: totalRows(source.expected) };
}

const DUMP_CHECKS = {
  dumpjson: async (file, { expected }) => checkCounts(await countJsonRows(file), expected),
  dumpsql: async (file, { engine, expected }) => {
    await engine.recreate(DESTINATION);
    await execute(pipe(readFileCommand(file), engine.client(DESTINATION)));
    await checkDatabase(engine, DESTINATION, expected);
  },
};

/** `subset dumpsql` or `subset dumpjson` writing a file. */
export async function measureDump(session, source, dumpCommand) {
  const file = join(session.scratch, 'dump');
  const command = subsetCommand(session, { source: source.url, ...source.config }, [dumpCommand, '-o', file]);
  let checkedDigest;
  const result = await sampleCommand(session, command, {
    before: () => rmSync(file, { force: true }),
    // Loading a dump takes longer than making it, and later runs must give the same bytes anyway.
    check: async () => {
      const digest = await execute({ argv: ['cksum', file] });
      if (checkedDigest === undefined) await DUMP_CHECKS[dumpCommand](file, source);
      else if (digest !== checkedDigest) throw new Error('The dump differs from one run to the next');
      checkedDigest = digest;
    },
  });
  rmSync(file);
  return { ...result, rows: totalRows(source.expected) };
}
