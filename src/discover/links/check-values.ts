import { keyFrom } from '../../codec/keys.js';
import { withKeys } from '../../model/query.js';
import { type Column, isUnique } from '../../model/schema.js';
import { type Row, textOf, type Value } from '../../model/values.js';
import { type Sample, type Samples, valuesOf } from '../samples.js';
import type { Proposal } from './proposer.js';
import { canSeek, NIL_UUID, readRows } from './seek-rows.js';

/** This is what a child's values say of a proposal. */
export interface ValueCheck {
  /** These count the distinct values that were looked up, without the stand-ins, and those that the parent has. */
  tried: number;
  found: number;
  /** These values stand for "nobody": they are among 0, -1 and '', and the parent lacks them. */
  standIns: NonNullable<Value>[];
  /** The values would hardly be in the parent by chance, as a few small integers are in any key. */
  telling: boolean;
}

const MOST_LOOKUPS = 200;
const LONGEST_KEY = 255;
const STAND_INS = ['0', '-1', '', NIL_UUID];
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const INTEGER = /^-?\d{1,20}$/;

/** Returns a text that is the same for values which a parent's column takes for equal. */
function comparable(value: NonNullable<Value>, { type, exact }: Column): string {
  if (value instanceof Buffer) return `x${value.toString('hex')}`;
  const text = textOf(value);
  if (type.kind === 'decimal') return text.replace(/\.0*$/, '');
  return exact && type.kind !== 'uuid' ? text : text.toLowerCase().trimEnd();
}

/** Tells whether a parent's column can be asked for a value. The server would refuse some, and scan for others. */
function canHold(parent: Column, value: NonNullable<Value>, from: Column): boolean {
  const { type } = parent;
  const text = textOf(value);
  if (type.kind === 'integer') {
    return INTEGER.test(text) && BigInt(text) === (type.unsigned ? BigInt.asUintN : BigInt.asIntN)(64, BigInt(text));
  }
  if (type.kind === 'decimal') return /^-?\d+(\.\d+)?$/.test(text);
  if (type.kind === 'uuid') return UUID.test(text);
  return text.length <= LONGEST_KEY && (parent.charset === from.charset || /^[ -~]*$/.test(text));
}

const identityOf = (row: Row, columns: Column[]): string =>
  JSON.stringify(row.map((value, at) => value !== null && comparable(value, columns[at])));

/** Tells whether a key starts with a value that applications write for "nobody". */
export function mayStandIn([value]: Row): boolean {
  return STAND_INS.includes(textOf(value ?? ''));
}

/** Returns some columns of the sampled rows in which none of them is NULL. */
export function projected({ table, rows }: Sample, columns: Column[]): Row[] {
  const positions = columns.map((column) => table.columns.indexOf(column));
  return rows.map((row) => positions.map((at) => row[at])).filter((row) => !row.includes(null));
}

/** Returns the parent's rows among those that may have one of the keys, or undefined if that would take a scan. */
async function parentRows(proposal: Proposal, keys: Row[], samples: Samples): Promise<Row[] | undefined> {
  const { parent, parentColumns, columns } = proposal;
  const sample = await samples.of(parent);
  const sampled = projected(sample, parentColumns);
  const isKey =
    isUnique(parent, parentColumns) ||
    new Set(sampled.map((row) => identityOf(row, parentColumns))).size === sampled.length;
  if (!isKey) return [];
  if (sample.whole) return sampled;
  if (sample.rows.length === 0 || !parentColumns.some((column) => canSeek(parent, column))) return undefined;

  const askable = keys.filter((key) =>
    key.every((part, at) => part !== null && canHold(parentColumns[at], part, columns[at])),
  );
  const match = withKeys(
    parentColumns,
    askable.flatMap((key) => keyFrom(key, parentColumns) ?? []),
  );
  return readRows(samples.source, { table: parent, columns: parentColumns, where: [match], distinct: true });
}

/**
 * Tells whether it means something that a parent has all these values. Integers must be too large for a table that
 * counts from 1, or reach over half of the parent's keys.
 */
function isTelling(values: string[], parent: Sample, column: Column): boolean {
  if (!values.every((value) => INTEGER.test(value))) {
    return values.length > 2 || values.every(({ length }) => length > 1);
  }
  const numbers = values.map(Number);
  const [least, greatest] = [Math.min(...numbers), Math.max(...numbers)];
  if (greatest > 3 * parent.table.estimatedRows + 10) return true;
  const keys = valuesOf(parent, column).map((key) => Number(textOf(key)));
  return values.length > 1 && keys.filter((key) => key >= least && key <= greatest).length > keys.length / 2;
}

/** Looks a child's values up in the proposed parent. It returns undefined if the parent cannot be asked cheaply. */
export async function checkValues(
  proposal: Proposal,
  values: Row[],
  samples: Samples,
): Promise<ValueCheck | undefined> {
  const { parent, parentColumns } = proposal;
  const distinct = [...new Map(values.map((row) => [identityOf(row, parentColumns), row])).values()];
  const step = Math.ceil(distinct.length / MOST_LOOKUPS);
  const keys = distinct.filter((row, at) => at % step === 0 || mayStandIn(row));
  const rows = await parentRows(proposal, keys, samples);
  if (!rows) return undefined;

  const present = new Set(rows.map((row) => identityOf(row, parentColumns)));
  const found = keys.filter((key) => present.has(identityOf(key, parentColumns)));
  const standIns = keys.filter((key) => mayStandIn(key) && !found.includes(key));
  const texts = found.map(([value]) => comparable(value ?? '', parentColumns[0]));
  return {
    tried: keys.length - standIns.length,
    found: found.length,
    standIns: [...new Set(standIns.flatMap(([value]) => value ?? []))],
    telling: found.length > 0 && isTelling(texts, await samples.of(parent), parentColumns[0]),
  };
}
