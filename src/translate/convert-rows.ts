import { rowsOf } from '../codec/copy-text.js';
import { describeRow } from '../codec/describe-row.js';
import { DataError } from '../model/errors.js';
import type { TableData } from '../model/extraction.js';
import type { OnMisfit } from '../model/job.js';
import type { Column } from '../model/schema.js';
import { type Row, showValue, type Value } from '../model/values.js';
import { addTo, type Tally } from '../util/tally.js';
import { type Convert, Misfit } from './misfit.js';

export interface MisfitPolicy {
  onMisfit: OnMisfit;
  /** Counts the values that the policy changed. */
  changed: Tally;
  /** Changing one of these would merge rows or break a link. */
  keyColumns: Set<Column>;
}

/** Converts each value of a table. `converters` has one for each column, or nothing where the values pass as they are. */
export function convertRows(
  data: TableData,
  converters: (Convert | undefined)[],
  policy: MisfitPolicy,
  targets: Column[] = data.columns,
): TableData {
  const work = [...converters.entries()].flatMap(([at, convert]) => (convert ? [{ at, convert }] : []));
  if (work.length === 0) return data;

  const settle = ({ reason, nearest }: Misfit, at: number, row: Row): Value => {
    const column = data.columns[at];
    const { onMisfit } = policy;
    const replacement = onMisfit === 'nearest' && nearest !== undefined ? nearest : null;
    let advice: string | undefined;
    if (policy.keyColumns.has(column)) {
      advice = 'It is part of a key or a link, which on_misfit never changes. Leave the row out, or mend it.';
    } else if (onMisfit === 'fail') {
      advice = 'Set on_misfit to "nearest" or "null" to change such values, or use exclude_columns.';
    } else if (replacement === null && !targets[at].nullable) {
      advice = `The column is NOT NULL${nearest === undefined ? ', and has no nearest value. Leave the row out' : '. Set on_misfit to "nearest"'}.`;
    }
    if (advice) {
      throw new DataError(
        `${data.table.id}.${column.name} (${describeRow(data, row)}): ${showValue(row[at])} ${reason}. ${advice}`,
      );
    }
    addTo(policy.changed, data.table.id, column.name, 1);
    return replacement;
  };

  /** Whether any value changed. */
  const convertAll = (rows: Row[]): boolean => {
    let changed = false;
    for (const row of rows) {
      for (const { at, convert } of work) {
        const value = row[at];
        if (value === null) continue;
        const result = convert(value);
        if (Object.is(result, value)) continue;
        row[at] = result instanceof Misfit ? settle(result, at, row) : result;
        changed = true;
      }
    }
    return changed;
  };

  return {
    ...data,
    async *batches() {
      for await (const batch of data.batches()) {
        const rows = rowsOf(batch, data.columns);
        // Text that has passed every check need not be put together again.
        yield convertAll(rows) || Array.isArray(batch) ? rows : { ...batch, rows };
      }
    },
  };
}
