import type { Token } from '../codec/sql-lexer.js';
import { is, listAt } from '../codec/sql-tokens.js';
import type { PortableExpression } from '../model/ddl.js';
import type { Column, EngineName, ValueType } from '../model/schema.js';
import type { Value } from '../model/values.js';
import { isTemporal } from './fitters/fitter.js';
import { withoutCasts } from './without-casts.js';

/** MySQL's catalog prints some text in this form. */
const TEXT_IN_HEX = /^convert\((?:0x|X')([\da-f]+)'? using utf8mb4\)$/i;

// These three match a default's tokens, joined by spaces.
const NUMBER = /^([-+] )?[\d.]+(e[-+]?\d+)?$/i;
const NEW_UUID = /^(GEN_RANDOM_UUID|UUID_GENERATE_V4|UUID) \( \)$/;
const NOW =
  /^(NOW|CURRENT_TIMESTAMP|LOCALTIMESTAMP|TRANSACTION_TIMESTAMP|UTC_TIMESTAMP|CURRENT_DATE|CURDATE|CURRENT_TIME|CURTIME|LOCALTIME)( \( (\d )?\))?$|^(DATETIME|DATE|TIME) \( now \)$/;

function withoutOuterParentheses(tokens: Token[]): Token[] {
  let inner = tokens;
  while (is(inner[0], '(') && listAt(inner, 0).close === inner.length - 1) inner = inner.slice(1, -1);
  return inner;
}

/** Reads `'text'`, `'\x00ff'`, `B'0101'` or `X'00ff'`, and returns undefined for anything else. */
function quotedValue(tokens: Token[], sql: string, type: ValueType): string | Buffer | undefined {
  const [first, second] = tokens;
  // SQLite takes a default in double quotes for text.
  if (tokens.length === 1 && (first.kind === 'string' || sql[first.start] === '"')) {
    const isHex = type.kind === 'bytes' && first.value.startsWith('\\x');
    return isHex ? Buffer.from(first.value.slice(2), 'hex') : first.value;
  }
  if (tokens.length !== 2 || second.kind !== 'string') return undefined;
  if (is(first, 'X')) return Buffer.from(second.value, 'hex');
  if (is(first, 'B')) return second.value.padStart(type.kind === 'bits' ? (type.length ?? 0) : 0, '0');
  return undefined;
}

/** Reads a number, TRUE, FALSE or NULL, and returns undefined for anything else. */
function unquotedValue(text: string): string | null | undefined {
  if (NUMBER.test(text)) return text.replace(/^\+| /g, '');
  if (text === 'TRUE') return '1';
  if (text === 'FALSE') return '0';
  return text === 'NULL' ? null : undefined;
}

/**
 * Reads a column's default as a plain value in its engine's form, or as one of the functions that all engines have.
 * Returns undefined for any other default.
 */
export function readDefault(
  { default: sql = '', type }: Column,
  engine: EngineName,
): { value: Value } | PortableExpression | undefined {
  const hex = TEXT_IN_HEX.exec(sql)?.[1];
  if (hex) return { value: Buffer.from(hex, 'hex').toString() };
  const tokens = withoutOuterParentheses(withoutCasts(sql, engine));
  const text = tokens.map((token) => token.value).join(' ');
  const value = quotedValue(tokens, sql, type) ?? unquotedValue(text);
  if (value !== undefined) return { value };
  if (NEW_UUID.test(text)) return [{ kind: 'uuid' }];
  if (isTemporal(type) && NOW.test(text)) return [{ kind: 'now', of: type.kind }];
  return undefined;
}
