import { exportedTables, fitForJson, jsonDocument } from '../dump/json.js';
import { sqlScript } from '../dump/sql-script.js';
import { fitForXml, xmlDataSet } from '../dump/xml.js';
import { loadEngine } from '../engines/index.js';
import { chunksWrittenBy, type Output, writeOutput } from '../files/output.js';
import type { Chunks } from '../files/write-file.js';
import { hasUserSql } from '../load/user-sql.js';
import { ConfigError, messageOf, SubsetError } from '../model/errors.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import { cyclesOf } from '../model/link.js';
import type { EngineName } from '../model/schema.js';
import type { Run } from '../pipeline/run.js';
import { runPipeline, type Sink } from '../pipeline/run-pipeline.js';
import { copiesSchema, translateSchema } from '../pipeline/translate-schema.js';
import { fitRows } from '../translate/fit-rows.js';
import { refuseBreaches } from '../translate/refuse-breaches.js';
import { createPlanOf } from '../translate/target-schema.js';
import { didYouMean } from '../util/did-you-mean.js';

export interface DumpJobOptions {
  /** The format is `sql`, `json`, `xml`, or a name from the config's `exporters`. */
  format: string;
  output: Output;
  /** A `sql` dump is written for this engine. The default is the destination's, or else the source's. */
  dialect?: EngineName;
  /** A `sql` dump then holds only rows, for tables that exist. */
  dataOnly?: boolean;
}

/** A format turns an extraction into the chunks of a dump. */
interface Format {
  /** The dump holds the engine's own DDL. */
  native: boolean;
  chunksOf(extraction: Extraction): Chunks | Promise<Chunks>;
}

function defaultDialect(job: Job, run: Run): EngineName {
  try {
    return (job.destination() ?? job.source()).engine;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    run.notice(`The script is in the source's dialect, as the destination is unknown. ${error.message}`);
    return job.source().engine;
  }
}

async function sqlChunks(
  extraction: Extraction,
  { job, dialect, creates }: { job: Job; dialect: EngineName; creates: boolean },
  run: Run,
): Promise<Chunks> {
  const to = await loadEngine(dialect);
  const { targetSchema, from } = await translateSchema(extraction, { job, to, creates }, run);
  const { onDuplicate = 'error', onMisfit, constraints } = job.load;
  const fitted = fitRows(extraction, targetSchema, { from, to }, run.misfitPolicy(extraction, onMisfit));
  const written = creates ? fitted : fitted.filter(({ expectedRows }) => expectedRows !== 0);
  const tables = written.map(({ table }) => table);
  refuseBreaches(extraction, targetSchema, tables);
  const links = [...extraction.links.keys()];
  const dangling = links.filter((link) => extraction.links.get(link)?.dangling);
  if (creates) targetSchema.announce();
  return sqlScript(fitted, to.script, {
    create: creates ? createPlanOf(targetSchema, tables, dangling, constraints) : undefined,
    tables,
    cyclic: cyclesOf(extraction.schema.tables, links).length > 0,
    dangling: dangling.flatMap((link) => targetSchema.links.get(link) ?? []),
    onDuplicate,
    scratch: run.scratch,
    warn: (message) => run.warn(message),
  });
}

function sqlFormat(job: Job, options: DumpJobOptions, run: Run): Format {
  const dialect = options.dialect ?? defaultDialect(job, run);
  const creates = !options.dataOnly && job.load.schema !== 'existing';
  return {
    native: creates && copiesSchema(job, dialect),
    chunksOf: (extraction) => sqlChunks(extraction, { job, dialect, creates }, run),
  };
}

/** Runs one of the config's `exporters`. */
function exporterChunks(job: Job, name: string, tables: TableData[]): Chunks {
  const exporter = job.exporters[name];
  return chunksWrittenBy(async (out) => {
    try {
      await exporter(exportedTables(tables), out);
    } catch (cause) {
      if (cause instanceof SubsetError) throw cause;
      throw new SubsetError(`exporters.${name} threw: ${messageOf(cause)}`, { cause });
    }
  });
}

/** Returns the format that `--format` names. One of the config's `exporters` goes before a built-in format. */
function chooseFormat(job: Job, options: DumpJobOptions, run: Run): Format {
  const { format } = options;
  const ofRows = (fit: typeof fitForJson, write: (tables: TableData[]) => Chunks): Format => ({
    native: false,
    chunksOf(extraction) {
      const policy = run.misfitPolicy(extraction, job.load.onMisfit);
      return write(extraction.tables.map((data) => fit(data, policy)));
    },
  });
  if (Object.hasOwn(job.exporters, format)) return ofRows(fitForJson, (tables) => exporterChunks(job, format, tables));
  if (format === 'json') return ofRows(fitForJson, jsonDocument);
  if (format === 'xml') return ofRows(fitForXml, xmlDataSet);
  return sqlFormat(job, options, run);
}

function checkFormatName(format: string, job: Job): void {
  const known = ['sql', 'json', 'xml', ...Object.keys(job.exporters)];
  if (known.includes(format)) return;
  throw new ConfigError(
    `--format: "${format}" is unknown; it must be one of ${known.join(', ')}.${didYouMean(format, known)}`,
  );
}

/** A dump never connects to the destination, so it cannot run the SQL that is meant for it. */
export function warnOfUserSql(job: Job, run: Run): void {
  if (hasUserSql(job.load)) run.warn('A dump does not run pre_constraint_sql or post_subset_sql.');
}

/** Writes a job's rows, parents first and in key order. The caller has claimed the output. */
export async function dumpJob(job: Job, options: DumpJobOptions, run: Run): Promise<void> {
  checkFormatName(options.format, job);
  warnOfUserSql(job, run);
  const format = chooseFormat(job, options, run);
  const sink: Sink<Chunks> = {
    async translate(extraction) {
      run.emit({ type: 'phase', phase: 'copy' });
      return format.chunksOf(extraction);
    },
    async write(chunks) {
      run.cutShort = !(await writeOutput(options.output, chunks, run.signal));
    },
  };
  await runPipeline(job, { parts: [job.rows], ordered: true, native: format.native, openSink: async () => sink }, run);
}
