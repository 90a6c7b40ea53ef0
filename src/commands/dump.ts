import { exportedTables, fitForJson, jsonDocument } from '../dump/json.js';
import { sqlScript } from '../dump/sql.js';
import { fitForXml, xmlDataSet } from '../dump/xml.js';
import { loadEngine } from '../engines/index.js';
import { chunksWrittenBy, type Output, writeOutput } from '../files/output.js';
import type { Chunks } from '../files/write-file.js';
import { ConfigError, messageOf, SubsetError } from '../model/errors.js';
import type { Extraction } from '../model/extraction.js';
import type { Exporter, Job } from '../model/job.js';
import { cyclesOf } from '../model/link.js';
import type { EngineName } from '../model/schema.js';
import { chooseTargetSchema, copiesSchema } from '../pipeline/choose-target-schema.js';
import { openExtractionSet } from '../pipeline/extraction-set.js';
import type { Run } from '../pipeline/run.js';
import { fitRows } from '../translate/rows.js';
import { createPlanOf } from '../translate/target-schema.js';
import { didYouMean } from '../util/did-you-mean.js';

export interface DumpJobOptions {
  /** `sql`, `json`, `xml`, or a name from the config's `exporters`. */
  format: string;
  output: Output;
  /** For `sql`: the engine that the script is for. The default is the destination's, else the source's. */
  dialect?: EngineName;
  /** For `sql`: rows only, for tables that exist. */
  dataOnly?: boolean;
}

const FORMATS = ['sql', 'json', 'xml'];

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
  job: Job,
  dialect: EngineName,
  creates: boolean,
  run: Run,
): Promise<Chunks> {
  const to = await loadEngine(dialect);
  const { targetSchema, from } = await chooseTargetSchema(extraction, job, to, creates, run);
  const { onDuplicate = 'error', onMisfit, constraints } = job.load;
  const tables = fitRows(extraction, targetSchema, { from, to }, run.misfitPolicy(extraction, onMisfit));
  const dangling = [...extraction.links].flatMap(([link, state]) => (state.dangling ? [link] : []));
  const all = tables.map(({ table }) => table);
  if (creates) targetSchema.announce();
  return sqlScript(tables, to.script, {
    create: creates ? createPlanOf(targetSchema, all, dangling, constraints) : undefined,
    tables: creates ? all : tables.filter(({ expectedRows }) => expectedRows !== 0).map(({ table }) => table),
    cyclic: cyclesOf(extraction.schema.tables, [...extraction.links.keys()]).length > 0,
    dangling: dangling.flatMap((link) => targetSchema.links.get(link) ?? []),
    onDuplicate,
    warn: (message) => run.warn(message),
  });
}

function exporterChunks(name: string, exporter: Exporter, tables: Extraction['tables']): Chunks {
  return chunksWrittenBy(async (out) => {
    try {
      await exporter(exportedTables(tables), out);
    } catch (cause) {
      throw cause instanceof SubsetError
        ? cause
        : new SubsetError(`exporters.${name} threw: ${messageOf(cause)}`, { cause });
    }
  });
}

/** Dumps never connect to the destination, so they cannot run the SQL that is meant for it. */
export function warnOfUserSql(job: Job, run: Run): void {
  if (job.load.preConstraintSql.length + job.load.postSubsetSql.length > 0) {
    run.warn('A dump does not run pre_constraint_sql or post_subset_sql.');
  }
}

/** Writes a job's rows, parents first and in key order. The caller has claimed the output. */
export async function dumpJob(job: Job, { format, output, ...choices }: DumpJobOptions, run: Run): Promise<void> {
  const exporter = Object.hasOwn(job.exporters, format) ? job.exporters[format] : undefined;
  const known = [...FORMATS, ...Object.keys(job.exporters)];
  if (!known.includes(format)) {
    throw new ConfigError(
      `--format: "${format}" is unknown; it must be one of ${known.join(', ')}.${didYouMean(format, known)}`,
    );
  }
  warnOfUserSql(job, run);
  const dialect = format === 'sql' && !exporter ? (choices.dialect ?? defaultDialect(job, run)) : undefined;
  const creates = !choices.dataOnly && job.load.schema !== 'existing';
  const native = dialect !== undefined && creates && copiesSchema(job, dialect);
  const { parts } = await openExtractionSet(job, { parts: [job.rows], ordered: true, native, dumping: true }, run);
  const extraction = run.track(await parts[0].extract());
  if (extraction.noRootMatched) {
    run.warn('No root row matched, so the result has only the schema and any whole tables.');
  }

  const policy = run.misfitPolicy(extraction, job.load.onMisfit);
  const fitted = (fit: typeof fitForJson): Extraction['tables'] => extraction.tables.map((data) => fit(data, policy));
  run.emit({ type: 'phase', phase: 'copy' });
  let chunks: Chunks;
  if (exporter) chunks = exporterChunks(format, exporter, fitted(fitForJson));
  else if (dialect) chunks = await sqlChunks(extraction, job, dialect, creates, run);
  else chunks = format === 'xml' ? xmlDataSet(fitted(fitForXml)) : jsonDocument(fitted(fitForJson));
  run.cutShort = !(await writeOutput(output, chunks, run.signal));
}
