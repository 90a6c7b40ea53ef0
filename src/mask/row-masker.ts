import { isDeepStrictEqual } from 'node:util';
import { describeRow } from '../codec/describe-row.js';
import { DataError } from '../model/errors.js';
import type { TableData } from '../model/extraction.js';
import { describeLink } from '../model/link.js';
import { isFlagSet } from '../model/query.js';
import { type Column, keyOf } from '../model/schema.js';
import type { Row, Value } from '../model/values.js';
import type { MaskPlan } from './mask-plan.js';
import { type Masker, type RealRow, Unmaskable } from './masker.js';

interface Field {
  column: Column;
  position: number;
  own?: Masker;
  /** Each of these applies to the rows in which the flag at that position is set. */
  conditional: { flag: number; masker: Masker }[];
  /** This counts the values replaced since the last `takeCounts`. */
  count: number;
}

/** Masks the rows of one table. */
export class RowMasker {
  private readonly fields: Field[];

  constructor(
    private readonly data: TableData,
    plan: MaskPlan,
  ) {
    const { columns, flags } = data;
    const fields = columns.flatMap((column, position): Field[] => {
      const planned = plan.columns.get(column);
      if (!planned) return [];
      const conditional = [...planned.byLink].map(([link, masker]) => {
        if (!flags.includes(link)) throw new Error(`The rows lack the flag of ${describeLink(link)}`);
        return { flag: columns.length + flags.indexOf(link), masker };
      });
      return [{ column, position, own: planned.own, conditional, count: 0 }];
    });
    // The key goes first, so that a message about another column can name the row.
    const key = keyOf(data.table);
    this.fields = fields.sort((a, b) => Number(key.includes(b.column)) - Number(key.includes(a.column)));
  }

  /** Returns a masked copy of the row, without the links' flags. */
  mask(real: Row): Row {
    const { columns, table } = this.data;
    const masked = real.slice(0, columns.length);
    const row = { columns, values: real };
    for (const field of this.fields) {
      try {
        masked[field.position] = maskField(field, row);
      } catch (error) {
        if (!(error instanceof Unmaskable)) throw error;
        const key = keyOf(table);
        const place = key.length === 0 || key.includes(field.column) ? '' : ` (${describeRow(this.data, masked)})`;
        throw new DataError(`Cannot mask ${table.id}.${field.column.name}${place}: ${error.message}.`);
      }
    }
    return masked;
  }

  /** Yields how many values were replaced in each column, and starts counting anew. */
  *takeCounts(): Generator<[column: string, count: number]> {
    for (const field of this.fields.toSorted((a, b) => a.position - b.position)) {
      yield [field.column.name, field.count];
      field.count = 0;
    }
  }
}

function maskField(field: Field, row: RealRow): Value {
  const real = row.values;
  const { column, own, conditional } = field;
  const value = real[field.position];
  if (value === null) return null;
  let result: Value | undefined;
  for (const { flag, masker } of conditional) {
    if (!isFlagSet(real[flag])) continue;
    const masked = masker(value, column, row);
    if (result !== undefined && !isDeepStrictEqual(result, masked)) {
      throw new Unmaskable('two links apply to the row, and their parents are masked differently');
    }
    result = masked;
  }
  if (result === undefined) result = own?.(value, column, row);
  if (result === undefined) return value;
  field.count++;
  return result;
}
