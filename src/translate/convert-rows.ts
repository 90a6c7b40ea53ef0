import { rowsOf } from '../codec/copy-text.js';
import { describeRow } from '../codec/describe-row.js';
import { DataError } from '../model/errors.js';
import type { TableData } from '../model/extraction.js';
import type { OnMisfit } from '../model/job.js';
import type { Column } from '../model/schema.js';
import { type Row, showValue, type Value } from '../model/values.js';
import { addTo, type Tally } from '../util/tally.js';
import { type Convert, Misfit } from './misfit.js';

/** The policy says what happens to a value that does not fit. It implements `on_misfit`. */
export interface MisfitPolicy {
  onMisfit: OnMisfit;
  /** This counts the values that the policy changed. */
  changed: Tally;
  /** Changing one of these columns would merge rows or break a link. */
  keyColumns: Set<Column>;
}

/** Applies `on_misfit` to the values of one table. */
class MisfitHandler {
  constructor(
    private readonly data: TableData,
    private readonly targets: Column[],
    private readonly policy: MisfitPolicy,
  ) {}

  /** Returns the value to write in place of the row's, and throws if the policy allows none. */
  replace(misfit: Misfit, row: Row, at: number): Value {
    const { data, policy } = this;
    const { name } = data.columns[at];
    const advice = this.refusal(misfit, at);
    if (advice) {
      const place = `${data.table.id}.${name} (${describeRow(data, row)})`;
      throw new DataError(`${place}: ${showValue(row[at])} ${misfit.reason}. ${advice}`);
    }
    addTo(policy.changed, data.table.id, name, 1);
    return policy.onMisfit === 'nearest' ? (misfit.nearest ?? null) : null;
  }

  /** Returns advice for the user if the value may not be replaced. */
  private refusal({ nearest }: Misfit, at: number): string | undefined {
    const { onMisfit, keyColumns } = this.policy;
    if (keyColumns.has(this.data.columns[at])) {
      return 'It is part of a key or a link, which on_misfit never changes. Leave the row out, or mend it.';
    }
    if (onMisfit === 'fail') {
      return 'Set on_misfit to "nearest" or "null" to change such values, or use exclude_columns.';
    }
    if (this.targets[at].nullable) return undefined;
    if (nearest === undefined) return 'The column is NOT NULL, and has no nearest value. Leave the row out.';
    return onMisfit === 'nearest' ? undefined : 'The column is NOT NULL. Set on_misfit to "nearest".';
  }
}

interface Conversion {
  at: number;
  convert: Convert;
}

/** Converts the rows in place, and tells whether any value changed. */
function convertInPlace(rows: Row[], conversions: Conversion[], misfits: MisfitHandler): boolean {
  let changed = false;
  for (const row of rows) {
    for (const { at, convert } of conversions) {
      const value = row[at];
      if (value === null) continue;
      const result = convert(value);
      if (Object.is(result, value)) continue;
      row[at] = result instanceof Misfit ? misfits.replace(result, row, at) : result;
      changed = true;
    }
  }
  return changed;
}

/** Converts each value of a table. `converters` has one for each column, or undefined where the values pass as they are. */
export function convertRows(
  data: TableData,
  converters: (Convert | undefined)[],
  policy: MisfitPolicy,
  targets: Column[] = data.columns,
): TableData {
  const conversions: Conversion[] = [];
  for (const [at, convert] of converters.entries()) {
    if (convert) conversions.push({ at, convert });
  }
  if (conversions.length === 0) return data;
  const misfits = new MisfitHandler(data, targets, policy);
  return {
    ...data,
    async *batches() {
      for await (const batch of data.batches()) {
        const rows = rowsOf(batch, data.columns);
        const changed = convertInPlace(rows, conversions, misfits);
        // COPY text that has passed every check need not be put together again.
        yield changed || Array.isArray(batch) ? rows : { ...batch, rows };
      }
    },
  };
}
