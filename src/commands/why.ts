import { previewRow } from '../codec/describe-row.js';
import { parseRowReference } from '../config/job-flags.js';
import { answer } from '../explain/why/answer.js';
import { Trace } from '../explain/why/trace.js';
import { ConfigError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import type { Condition } from '../model/query.js';
import type { Schema, Table } from '../model/schema.js';
import { compile } from '../pipeline/compile.js';
import { requireRoots } from '../pipeline/job.js';
import { openSource } from '../pipeline/open-source.js';
import { rowNamer } from '../pipeline/row-namer.js';
import type { Run } from '../pipeline/run.js';
import { walkSource } from '../pipeline/walk-source.js';
import { NameResolver } from '../reflect/name-resolver.js';
import { compare } from '../subset/compile/compare.js';

/** Resolves `TABLE.COLUMN:VALUE` to a table and a condition on it. */
function resolveRow(asked: ReturnType<typeof parseRowReference>, schema: Schema): { table: Table; match: Condition } {
  const names = new NameResolver(schema, () => undefined);
  const table = names.table(asked.table, 'why');
  const column = table && names.column(table, asked.column, 'why');
  if (!table || !column) throw new ConfigError(names.mistakes);
  const match = compare(column, '=', [asked.value]);
  if (typeof match === 'string') throw new ConfigError(`why: ${match}`);
  return { table, match };
}

/** Says why the row at `TABLE.COLUMN:VALUE` is in the job's result, or is not. */
export async function explainRow(job: Job, reference: string, run: Run): Promise<string> {
  const asked = parseRowReference(reference, 'why');
  requireRoots(job);
  const source = await openSource(job, run);
  // A run that stops at a link into an excluded table is just when one asks how a row got there.
  const compiled = await compile({ ...job.rows, tolerateDangling: true }, source, run);
  const { table, match } = resolveRow(asked, source.schema);
  const walked = await walkSource(compiled, source, { ordered: false, traced: true }, run);
  const name = rowNamer({ ...walked, compiled, source }, previewRow);
  return answer(new Trace(walked.selection, source, run.scratch), table, match, { name, redact: run.redact });
}
