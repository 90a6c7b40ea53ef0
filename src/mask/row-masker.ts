import { isDeepStrictEqual } from 'node:util';
import { describeRow } from '../codec/describe-row.js';
import { DataError } from '../model/errors.js';
import type { TableData, ValueChanges } from '../model/extraction.js';
import { singleRulesOf } from '../model/mask-rule.js';
import { isFlagSet } from '../model/query.js';
import type { RowFlag } from '../model/row-flag.js';
import { type Column, keyOf } from '../model/schema.js';
import type { Row, Value } from '../model/values.js';
import { type Edge, predecessorsFirst } from '../util/graph-algorithms.js';
import type { ColumnPlan, MaskPlan } from './mask-plan.js';
import { type Masker, type RealRow, Unmaskable } from './masker.js';
import { changesParts } from './rules/masker-builder.js';

interface Field {
  column: Column;
  position: number;
  /** Each of these applies to the rows in which the flag at that position is set. */
  byLink: { flag: number; masker: Masker }[];
  /** All other rows take the first of these that has no flag, or whose flag is set. */
  cases: { flag?: number; masker?: Masker }[];
  /** The mask goes by flags or by other columns too. */
  needsRow: boolean;
  /** A value counts as replaced only if it has changed, as the rule looks for parts that it may not have. */
  countsChanges: boolean;
  /** This counts the values replaced since the last `takeCounts`. */
  count: number;
}

function fieldOf(column: Column, planned: ColumnPlan, { columns, flags, table }: TableData): Field {
  const positionOf = (flag: RowFlag): number => {
    if (!flags.includes(flag)) throw new Error(`The rows of ${table.id} lack a flag that ${column.name} needs`);
    return columns.length + flags.indexOf(flag);
  };
  const cases = planned.cases.map(({ when, masker }) => ({ flag: when && positionOf(when), masker }));
  return {
    column,
    position: columns.indexOf(column),
    byLink: [...planned.byLink].map(([link, masker]) => ({ flag: positionOf(link), masker })),
    cases: planned.own ? [{ flag: undefined, masker: planned.own }] : cases,
    needsRow: planned.own === undefined || planned.byLink.size > 0 || planned.rule.rule === 'function',
    countsChanges: singleRulesOf(planned.rule).some(changesParts),
    count: 0,
  };
}

/** The key goes first, so that a message about another column can name the row. A template's inputs go before it. */
function inMaskingOrder({ table, columns }: TableData, plan: MaskPlan): Column[] {
  const keyFirst = new Set([...keyOf(table).filter((column) => columns.includes(column)), ...columns]);
  const edges = columns.flatMap((column) =>
    (plan.columns.get(column)?.after ?? []).map((input): Edge<Column> => [input, column]),
  );
  return predecessorsFirst([...keyFirst], edges);
}

/** Masks the rows of one table. */
export class RowMasker {
  private readonly fields: Field[];

  constructor(
    private readonly data: TableData,
    plan: MaskPlan,
  ) {
    this.fields = inMaskingOrder(data, plan).flatMap((column) => {
      const planned = plan.columns.get(column);
      return planned ? [fieldOf(column, planned, data)] : [];
    });
  }

  /** Returns a masked copy of the row, without its flags. */
  mask(real: Row): Row {
    const { columns } = this.data;
    const masked = real.slice(0, columns.length);
    const row = { columns, values: real, masked };
    for (const field of this.fields) {
      try {
        masked[field.position] = maskField(field, row);
      } catch (error) {
        throw error instanceof Unmaskable ? this.failure(field, masked, error) : error;
      }
    }
    return masked;
  }

  /** Returns the masks as functions of a single value, or undefined if one of them needs more of the row. */
  valueChanges(): ValueChanges | undefined {
    if (this.fields.some(({ needsRow }) => needsRow)) return undefined;
    const { columns } = this.data;
    const row: RealRow = { columns, values: columns.map(() => null), masked: [] };
    return columns.map((column) => {
      const field = this.fields.find((candidate) => candidate.column === column);
      if (!field) return undefined;
      return (value) => {
        row.values[field.position] = value;
        return maskField(field, row);
      };
    });
  }

  /** Returns how many values were replaced in each column, and starts counting anew. */
  takeCounts(): [column: string, count: number][] {
    const inOrder = this.fields.toSorted((a, b) => a.position - b.position);
    const counts = inOrder.map(({ column, count }): [string, number] => [column.name, count]);
    for (const field of inOrder) field.count = 0;
    return counts;
  }

  /** The row is named only if its key has been masked by now. */
  private failure(field: Field, masked: Row, { message }: Unmaskable): DataError {
    const { table } = this.data;
    const key = keyOf(table);
    const pending = this.fields.slice(this.fields.indexOf(field));
    const canName = key.length > 0 && !pending.some(({ column }) => key.includes(column));
    const place = canName ? ` (${describeRow(this.data, masked)})` : '';
    return new DataError(`Cannot mask ${table.id}.${field.column.name}${place}: ${message}.`);
  }
}

function caseMasker({ cases }: Field, real: Row): Masker | undefined {
  for (const { flag, masker } of cases) {
    if (flag === undefined || isFlagSet(real[flag])) return masker;
  }
  return undefined;
}

function maskField(field: Field, row: RealRow): Value {
  const real = row.values;
  const { column, byLink } = field;
  const value = real[field.position];
  if (value === null) return null;
  let result: Value | undefined;
  for (const { flag, masker } of byLink) {
    if (!isFlagSet(real[flag])) continue;
    const masked = masker(value, column, row);
    if (result !== undefined && !isDeepStrictEqual(result, masked)) {
      throw new Unmaskable('two links apply to the row, and their parents are masked differently');
    }
    result = masked;
  }
  if (result === undefined) result = caseMasker(field, real)?.(value, column, row);
  if (result === undefined) return value;
  if (!field.countsChanges || result !== value) field.count++;
  return result;
}
