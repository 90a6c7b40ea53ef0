import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import { CASES } from './cases/index.js';
import { ENGINES } from './goals.js';

const CASE_NAMES = CASES.map(({ name }) => name);

function numberWhere(isValid, expectation) {
  return (text) => {
    if (!isValid(Number(text))) throw new InvalidArgumentError(`Expected ${expectation}.`);
    return Number(text);
  };
}

function namesAmong(known) {
  const expand = (pattern) => {
    const prefix = pattern.endsWith('*') ? pattern.slice(0, -1) : undefined;
    const names = known.filter((name) => (prefix === undefined ? name === pattern : name.startsWith(prefix)));
    if (names.length === 0) throw new InvalidArgumentError(`Expected some of: ${known.join(', ')}.`);
    return names;
  };
  return (list) => list.split(',').flatMap(expand);
}

const wholeNumber = numberWhere((value) => Number.isInteger(value) && value > 0, 'a whole number above 0');
const positiveNumber = numberWhere((value) => Number.isFinite(value) && value > 0, 'a number above 0');

export function parseOptions() {
  const options = new Command('npm run bench --')
    .description('Times subset beside the floor: the engine’s own tools copying the finished subset.')
    .option('--only <cases>', 'comma-separated names, which may end in *', namesAmong(CASE_NAMES))
    .option('--engine <engines>', 'the source engines, comma-separated', namesAmong(ENGINES), ENGINES)
    .option('--runs <count>', 'runs per measurement (default: 5, and 1 for the 50% cases and the shapes)', wholeNumber)
    .option('--scale <factor>', 'the size of every workload; the goals are set for 1', positiveNumber, 1)
    .option('--keep <folder>', 'keep the built databases here for the next invocation')
    .option('--serve', 'build every source, print its URL and config, and hold the servers up until interrupted')
    .option('--bin <file>', 'the program to measure', fileURLToPath(new URL('../bin/subset.js', import.meta.url)))
    .addHelpText(
      'after',
      `\nCases: ${CASE_NAMES.join(', ')}` +
        '\n\nSUBSET_BENCH_POSTGRES_URL and SUBSET_BENCH_MYSQL_URL name servers to use in place of new ones.' +
        '\nDatabases named bench_* are created and dropped there.',
    )
    .parse()
    .opts();
  return { ...options, bin: resolve(options.bin) };
}

/** Grouped by engine, so that one server at a time is busy. */
export function chosenCases({ only, engine: engines }) {
  const chosen = CASES.filter(({ name, onRequest }) => (only ? only.includes(name) : !onRequest));
  return engines.flatMap((engine) =>
    chosen.filter((entry) => entry.engines.includes(engine)).map(({ name, run }) => ({ name, engine, run })),
  );
}
