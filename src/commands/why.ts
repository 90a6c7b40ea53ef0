import { previewRow } from '../codec/describe-row.js';
import { rowBatches } from '../codec/row-batches.js';
import { parseRowReference } from '../config/job-flags.js';
import { answer } from '../explain/why/answer.js';
import { isRow, type RowAt, Trace } from '../explain/why/trace.js';
import { ConfigError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import type { Condition } from '../model/query.js';
import type { Schema, Table } from '../model/schema.js';
import { tablesReached } from '../model/walk.js';
import { compile } from '../pipeline/compile.js';
import { requireRoots } from '../pipeline/job.js';
import { openSource } from '../pipeline/open-source.js';
import type { Run } from '../pipeline/run.js';
import { walkSource } from '../pipeline/walk-source.js';
import { NameResolver } from '../reflect/name-resolver.js';
import { compare } from '../subset/compile/compare.js';
import { tableReader } from '../subset/read/build-extraction.js';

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
  const { selection, audit, extraction } = await walkSource(compiled, source, { ordered: false, traced: true }, run);

  const { masking } = compiled;
  const reached = tablesReached(compiled.walk);
  const dataOf = tableReader(selection, audit, masking?.flags ?? []);
  // A row is named by its masked key, so that the answer shows no value that a dump would hide.
  const name = async (row: RowAt): Promise<string> => {
    // The masks need not cover a table that no run would copy.
    if (masking && !reached.has(row.table)) return `A row of ${row.table.id}`;
    const unmasked = dataOf(row.table, (projection) =>
      source.select(projection.query({ where: [isRow(row)], limit: 1 })),
    );
    const [data] = masking?.apply({ ...extraction, links: audit.links, tables: [unmasked] }).tables ?? [unmasked];
    let key = '';
    for await (const [values] of rowBatches(data)) key = previewRow(data, values);
    return `${row.table.id} (${key})`;
  };
  return answer(new Trace(selection, source, run.scratch), table, match, { name, redact: run.redact });
}
