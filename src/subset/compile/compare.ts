import type { Comparator, Condition, Hop, Operand } from '../../model/query.js';
import type { Column } from '../../model/schema.js';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const ORDERINGS: Comparator[] = ['<', '<=', '>', '>='];
const INTEGER = /^[-+]?\d+$/;

/** The operand in the column's own type, or nothing if it has no such form. MySQL would take 'abc' for 0. */
function suited(operand: Operand, { type }: Column): Operand | undefined {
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

/** A comparison with values that a user wrote, or the reason why there can be none. */
export function compare(column: Column, comparator: Comparator, given: Operand[], path?: Hop[]): Condition | string {
  const operands: Operand[] = [];
  for (const operand of given) {
    const value = comparator === 'like' ? String(operand) : comparator === 'is' ? operand : suited(operand, column);
    if (value === undefined) return `${column.name} is ${column.declared}, and the value given is not.`;
    if (ORDERINGS.includes(comparator) && isUnorderedDate(value, column)) {
      return `${column.name} holds dates, which SQLite compares as text. Write the value as YYYY-MM-DD.`;
    }
    operands.push(value);
  }
  const [first] = operands;
  // A column without a type may hold the number or the text, and a command line cannot say which.
  if (column.type.kind === 'any' && comparator === '=' && typeof first === 'string' && /^-?\d{1,18}$/.test(first)) {
    return { kind: 'compare', column, comparator: 'in', operands: [first, BigInt(first)], path };
  }
  return { kind: 'compare', column, comparator, operands, path };
}
