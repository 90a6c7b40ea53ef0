import { basename, join, parse } from 'node:path';
import { mapRows, rowBatches } from '../../codec/row-batches.js';
import { sqlScript } from '../../dump/sql-script.js';
import { fitForXml } from '../../dump/xml.js';
import { loadEngine } from '../../engines/index.js';
import { type Output, writeOutput } from '../../files/output.js';
import { type Chunks, writeFile } from '../../files/write-file.js';
import type { Extraction, TableData } from '../../model/extraction.js';
import type { Job } from '../../model/job.js';
import { keyOf } from '../../model/schema.js';
import type { Row } from '../../model/values.js';
import { compileWith } from '../../pipeline/compile-with.js';
import { openSource } from '../../pipeline/open-source.js';
import type { Run } from '../../pipeline/run.js';
import { translateSchema } from '../../pipeline/translate-schema.js';
import { walkSource } from '../../pipeline/walk-source.js';
import { KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { spooled } from '../../spill/spooled.js';
import { fingerprint } from '../../sync/fingerprint.js';
import { fitRows } from '../../translate/fit-rows.js';
import { type BoundEntry, compileDataSet } from './compile-data-set.js';
import type { DataSetEntry } from './data-set-entry.js';
import { consoleText, dataSetWriter, type NamedData, xmlText } from './output-formats.js';
import { resolveReferences } from './resolve-references.js';

export interface ExtractOptions {
  /** The entries came from this file, and the outputs are named after it. */
  path: string;
  entries: DataSetEntry[];
  types: string[];
  formatted: boolean;
  directory: string;
  console: Output;
}

interface SqlTextOptions {
  extraction: Extraction;
  formatted: boolean;
  job: Job;
  run: Run;
}

/** Yields the rows of some roots, less those that an earlier root had. Duplicate rows within one root all come. */
async function* unseenRows(roots: TableData[], seen: KeySet, scratch: Scratch): AsyncGenerator<Row[]> {
  for (const root of roots) {
    const seenHere = new KeySet(scratch);
    const hasDuplicates = keyOf(root.table).length === 0;
    const isUnseen = (row: Row): boolean => {
      const print = fingerprint(root, row);
      if (!seen.add(print)) return seenHere.has(print);
      if (hasDuplicates) seenHere.add(print);
      return true;
    };
    for await (const rows of rowBatches(root)) yield rows.filter(isUnseen);
    seenHere.clear();
  }
}

/** Reads each entry's rows and columns into scratch space. A row that several entries reach goes with the first. */
async function readEntries(entries: BoundEntry[], extraction: Extraction, run: Run): Promise<NamedData[]> {
  // The roots are in the order of the entries, and each entry takes its own off the front.
  const roots = [...extraction.roots];
  const seen = new KeySet(run.scratch);
  const named: NamedData[] = [];
  for (const { entry, node, columns: wanted } of entries) {
    const [whole] = extraction.tables.filter(({ table }) => table === node.table);
    const ownRoots = roots.splice(0, node.roots.length);
    const unseen = { ...whole, expectedRows: undefined, batches: () => unseenRows(ownRoots, seen, run.scratch) };
    const columns = wanted.filter((column) => whole.columns.includes(column) && !column.generated);
    const positions = columns.map((column) => whole.columns.indexOf(column));
    const narrowed = mapRows(unseen, (rows) => rows.map((row) => positions.map((at) => row[at])), { columns });
    // Reading the rows through the run counts them for the report.
    const [counted] = run.track({ ...extraction, tables: [narrowed] }).tables;
    named.push({ name: entry.table, data: await spooled(counted, run.scratch) });
  }
  seen.clear();
  run.track(extraction);
  return named;
}

async function sqlText(entries: TableData[], { extraction, formatted, job, run }: SqlTextOptions): Promise<Chunks> {
  const to = await loadEngine(extraction.schema.engine);
  const { targetSchema } = await translateSchema(extraction, { job, to, creates: false }, run);
  const filled = entries.filter(({ expectedRows }) => expectedRows !== 0);
  const policy = run.misfitPolicy(extraction, job.load.onMisfit);
  const tables = fitRows({ ...extraction, tables: filled }, targetSchema, { from: to, to }, policy);
  const order = filled.map(({ table }) => table);
  // Entries keep the file's order. A child that comes before its parent needs the same care as a cycle.
  const hasChildBeforeParent = [...extraction.links.keys()].some(
    ({ child, parent }) => order.includes(child) && order.indexOf(child) <= order.lastIndexOf(parent),
  );
  return sqlScript(tables, dataSetWriter(to, formatted), {
    tables: [...new Set(tables.map(({ table }) => table))],
    cyclic: hasChildBeforeParent,
    dangling: [],
    onDuplicate: 'error',
  });
}

/** Writes just the rows that the entries of a db-unit-extractor file ask for. */
export async function extractJob(job: Job, options: ExtractOptions, run: Run): Promise<void> {
  const { types, formatted } = options;
  const pathOf = (type: string): string => join(options.directory, `${parse(options.path).name}.${type}`);
  for (const type of new Set(types)) {
    if (type === 'console') run.files.claim(options.console, 'standard output');
    else run.files.claim(pathOf(type), `-d (${basename(pathOf(type))})`);
  }
  const source = await openSource(job, run);
  const { compiled, entries } = await compileWith(job.rows, source, run, (graph, names) =>
    compileDataSet(options.entries, graph, names),
  );
  await resolveReferences(entries, { source, scratch: run.scratch });
  const { extraction } = await walkSource(compiled, source, { ordered: true, nesting: true, testsMasks: true }, run);
  const named = await readEntries(entries, extraction, run);
  if (named.every(({ data }) => data.expectedRows === 0)) run.warn('No row matched, so the data set is empty.');

  const write = async (type: string, chunks: Chunks): Promise<void> => {
    const path = pathOf(type);
    await writeFile(path, chunks, { signal: run.signal });
    run.notice(`Wrote ${path}.`);
  };
  // XML goes first, as it is the one that can refuse a value.
  if (types.includes('xml')) {
    const policy = run.misfitPolicy(extraction, job.load.onMisfit);
    const fitted = named.map(({ name, data }) => ({ name, data: fitForXml(data, policy) }));
    await write('xml', xmlText(fitted, formatted));
  }
  const tables = named.map(({ data }) => data);
  if (types.includes('sql')) await write('sql', await sqlText(tables, { extraction, formatted, job, run }));
  if (types.includes('console')) run.cutShort = !(await writeOutput(options.console, consoleText(named), run.signal));
}
