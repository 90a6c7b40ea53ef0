import { basename, join, parse } from 'node:path';
import { sqlScript } from '../../dump/sql-script.js';
import { fitForXml } from '../../dump/xml.js';
import { loadEngine } from '../../engines/index.js';
import { type Output, writeOutput } from '../../files/output.js';
import { type Chunks, writeFile } from '../../files/write-file.js';
import type { Extraction, TableData } from '../../model/extraction.js';
import type { Job } from '../../model/job.js';
import type { Row } from '../../model/values.js';
import { compileWith } from '../../pipeline/compile-with.js';
import { openSource } from '../../pipeline/open-source.js';
import type { Run } from '../../pipeline/run.js';
import { translateSchema } from '../../pipeline/translate-schema.js';
import { walkSource } from '../../pipeline/walk-source.js';
import { fingerprint, readAll, withRows } from '../../sync/linked-rows.js';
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

/** Reads each entry's rows and columns. A row that several entries reach goes with the first. */
async function readEntries(entries: BoundEntry[], extraction: Extraction, run: Run): Promise<NamedData[]> {
  // The roots are in the order of the entries, and each entry takes its own off the front.
  const roots = [...extraction.roots];
  const seen = new Set<string>();
  const named: NamedData[] = [];
  for (const { entry, node, columns: wanted } of entries) {
    const [whole] = extraction.tables.filter(({ table }) => table === node.table);
    let rows: Row[] = [];
    for (const root of roots.splice(0, node.roots.length)) {
      const fresh = (await readAll(root)).filter((row) => !seen.has(fingerprint(whole, row)));
      for (const row of fresh) seen.add(fingerprint(whole, row));
      rows = rows.concat(fresh);
    }
    const columns = wanted.filter((column) => whole.columns.includes(column) && !column.generated);
    const positions = columns.map((column) => whole.columns.indexOf(column));
    const narrowed = rows.map((row) => positions.map((at) => row[at]));
    const data = withRows({ ...whole, columns }, narrowed);
    // Reading the rows once through the run counts them for the report.
    await readAll(run.track({ ...extraction, tables: [data] }).tables[0]);
    named.push({ name: entry.table, data });
  }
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
  await resolveReferences(entries, source);
  const { extraction } = await walkSource(compiled, source, { ordered: true, nesting: true }, run);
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
