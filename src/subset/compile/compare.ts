import type { Comparator, Condition, Operand } from '../../model/query.js';
import type { Column } from '../../model/schema.js';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const RANGE_COMPARATORS: Comparator[] = ['<', '<=', '>', '>='];
const INTEGER = /^[-+]?\d+$/;

/** Returns the operand in the column's own type, or undefined if it has no such form. MySQL would take 'abc' for 0. */
function toColumnType(operand: Operand, { type }: Column): Operand | undefined {
  if (operand === null || typeof operand === 'object') return operand;
  const text = String(operand).trim();
  switch (type.kind) {
    case 'integer':
    case 'decimal':
    case 'float':
      if (/^(true|false)$/i.test(text)) return /^true$/i.test(text) ? 1n : 0n;
      if (INTEGER.test(text)) return BigInt(text);
      return NUMBER.test(text) ? text : undefined;
    case 'boolean':
      return /^(true|t|1|false|f|0)$/i.test(text) ? /^[t1]/i.test(text) : undefined;
    case 'bytes':
      return /^(0x|\\x)([\da-f]{2})*$/i.test(text) ? Buffer.from(text.slice(2), 'hex') : Buffer.from(String(operand));
    case 'any':
      return operand;
    default:
      return String(operand);
  }
}

/** A SQLite date column holds text or numbers, and neither sorts against a date that does not start with its year. */
function isUnorderedDate(operand: Operand, { type, coercesNumbers }: Column): boolean {
  if (!coercesNumbers || (type.kind !== 'date' && type.kind !== 'timestamp')) return false;
  return typeof operand === 'string' && !NUMBER.test(operand) && !/^\d{4}-/.test(operand);
}

function operandFor(column: Column, comparator: Comparator, given: Operand): Operand | undefined {
  if (comparator === 'like') return String(given);
  if (comparator === 'is') return given;
  return toColumnType(given, column);
}

export type Comparison = Extract<Condition, { kind: 'compare' }>;

/** Returns a comparison with values that a user wrote, or a sentence that says why they do not suit the column. */
export function compare(column: Column, comparator: Comparator, given: Operand[]): Comparison | string {
  const operands: Operand[] = [];
  for (const operand of given) {
    const value = operandFor(column, comparator, operand);
    if (value === undefined) return `${column.name} is ${column.declared}, and the value given is not.`;
    if (RANGE_COMPARATORS.includes(comparator) && isUnorderedDate(value, column)) {
      return `${column.name} holds dates, which SQLite compares as text. Write the value as YYYY-MM-DD.`;
    }
    operands.push(value);
  }
  const [first] = operands;
  // A column without a type may hold the number or the text, and a command line cannot say which.
  if (column.type.kind === 'any' && comparator === '=' && typeof first === 'string' && /^-?\d{1,18}$/.test(first)) {
    return { kind: 'compare', column, comparator: 'in', operands: [first, BigInt(first)] };
  }
  return { kind: 'compare', column, comparator, operands };
}
