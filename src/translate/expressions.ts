import { type Token, tokenize } from '../codec/sql-lexer.js';
import { is, listAt, nameIn } from '../codec/sql-tokens.js';
import type { PortableExpression } from '../model/ddl.js';
import type { Column, EngineName, Table } from '../model/schema.js';
import type { Value } from '../model/values.js';
import { matching } from '../util/matching.js';

const TYPE_WORDS = ['VARYING', 'PRECISION', 'WITH', 'WITHOUT', 'TIME', 'ZONE'];
const COMPARISONS = ['=', '<>', '!=', '<', '<=', '>', '>=', 'IN', 'BETWEEN'];
const NOW =
  /^(NOW|CURRENT_TIMESTAMP|LOCALTIMESTAMP|TRANSACTION_TIMESTAMP|UTC_TIMESTAMP|CURRENT_DATE|CURDATE|CURRENT_TIME|CURTIME|LOCALTIME)( \( (\d )?\))?$|^(DATETIME|DATE|TIME) \( now \)$/;
const TEXT_IN_HEX = /^convert\((?:0x|X')([\da-f]+)'? using utf8mb4\)$/i;
const NEW_UUID = /^(GEN_RANDOM_UUID|UUID_GENERATE_V4|UUID) \( \)$/;

/** The tokens less PostgreSQL's `::type` casts and MySQL's `_charset` prefixes, which catalogs add to plain values. */
export function withoutCasts(sql: string, engine: EngineName): Token[] {
  const tokens = tokenize(sql, engine);
  const kept: Token[] = [];
  for (let at = 0; at < tokens.length; at++) {
    if (tokens[at].kind === 'word' && tokens[at].value[0] === '_' && tokens[at + 1]?.kind === 'string') continue;
    if (!is(tokens[at], '::')) {
      kept.push(tokens[at]);
      continue;
    }
    at++;
    for (;;) {
      if (is(tokens[at + 1], '.') || is(tokens[at + 1], '[')) at += 2;
      else if (is(tokens[at + 1], '(')) at = listAt(tokens, at + 1).close;
      else if (is(tokens[at + 1], ...TYPE_WORDS)) at++;
      else break;
    }
  }
  return kept;
}

/** A default as a plain value in its engine's form, or as one of the functions that all engines have. */
export function readDefault(
  { default: sql = '', type }: Column,
  engine: EngineName,
): { value: Value } | PortableExpression | undefined {
  const hex = TEXT_IN_HEX.exec(sql)?.[1];
  if (hex) return { value: Buffer.from(hex, 'hex').toString() };
  let tokens = withoutCasts(sql, engine);
  while (is(tokens[0], '(') && listAt(tokens, 0).close === tokens.length - 1) tokens = tokens.slice(1, -1);
  const text = tokens.map((token) => token.value).join(' ');
  const [first, second] = tokens;
  if (tokens.length === 1 && (first.kind === 'string' || sql[first.start] === '"')) {
    const isHex = type.kind === 'bytes' && first.value.startsWith('\\x');
    return { value: isHex ? Buffer.from(first.value.slice(2), 'hex') : first.value };
  }
  if (tokens.length === 2 && second.kind === 'string' && is(first, 'B', 'X')) {
    const bits = second.value.padStart((type.kind === 'bits' && type.length) || 0, '0');
    return { value: is(first, 'B') ? bits : Buffer.from(second.value, 'hex') };
  }
  if (/^([-+] )?[\d.]+(e[-+]?\d+)?$/i.test(text)) return { value: text.replace(/^\+| /g, '') };
  if (/^(TRUE|FALSE|NULL)$/.test(text)) return { value: { TRUE: '1', FALSE: '0' }[text] ?? null };
  if (NEW_UUID.test(text)) return [{ kind: 'uuid' }];
  const of = type.kind === 'date' || type.kind === 'time' || type.kind === 'timestamp' ? type.kind : undefined;
  return of && NOW.test(text) ? [{ kind: 'now', of }] : undefined;
}

/** `= ANY (ARRAY[…])`, as PostgreSQL prints a list, back as `IN (…)`. */
function withLists(tokens: Token[]): Token[] {
  const at = tokens.findIndex(
    (token, index) => is(token, 'ANY', 'ALL') && is(tokens[index - 1], is(token, 'ANY') ? '=' : '<>'),
  );
  if (at < 0) return tokens;
  const { close } = listAt(tokens, at);
  const inner = tokens.slice(at + 2, close);
  const word = (value: string): Token => ({ ...tokens[at], value });
  const items = inner.filter((token) => !is(token, '(', ')', '[', ']', 'ARRAY'));
  if (!inner.some((token) => is(token, 'ARRAY'))) return tokens;
  const list = [...(is(tokens[at], 'ALL') ? [word('NOT')] : []), word('IN'), tokens[at + 1], ...items, tokens[close]];
  return withLists([...tokens.slice(0, at - 1), ...list, ...tokens.slice(close + 1)]);
}

function familyOf({ type, exact }: Column): string {
  if (type.kind === 'integer' || type.kind === 'decimal' || type.kind === 'float') return 'number';
  // Under a collation that ignores case, a comparison of text would mean something else in the copy.
  if (type.kind === 'text' || type.kind === 'enum') return exact ? 'text' : 'none';
  return type.kind === 'date' || type.kind === 'timestamp' ? type.kind : 'none';
}

/**
 * A check that means the same on every engine: comparisons among columns and plain values of one kind, NULL tests,
 * sums, products and lengths, joined by AND, OR and NOT. Nothing for any other.
 */
export function readCheck(
  sql: string,
  table: Table,
  engine: EngineName,
  nameOf: (column: Column) => string,
): PortableExpression | undefined {
  const tokens = withLists(withoutCasts(sql, engine));
  // A cast of a column can round or parse it, so only those that change nothing are dropped.
  if (/\)::(?!text|numeric\b(?!\()|double|bpchar|character varying(?!\())/.test(sql)) return undefined;
  const expression: PortableExpression = [];
  let families = new Set<string>();
  let operators: string[] = [];
  const comparisonIsSound = (): boolean => {
    const [family, other] = families;
    const allowed =
      family === 'text' ? ['=', '<>', '!=', 'IN'] : family === 'number' ? [...COMPARISONS, '+', '-', '*'] : COMPARISONS;
    const compares = operators.some((operator) => COMPARISONS.includes(operator));
    return (
      family === undefined ||
      (!other && family !== 'none' && compares && operators.every((operator) => allowed.includes(operator)))
    );
  };
  let inLength = false;
  for (const [at, token] of tokens.entries()) {
    const [column] = /word|name/.test(token.kind)
      ? matching(table.columns, nameIn(sql, token), ({ name }) => [name])
      : [];
    // MySQL's LENGTH counts bytes.
    const isLength = is(token, 'CHAR_LENGTH', 'CHARACTER_LENGTH', ...(engine === 'mysql' ? [] : ['LENGTH']));
    if (isLength && is(tokens[at + 1], '(')) {
      expression.push({ kind: 'length' });
      inLength = true;
    } else if (column && !is(tokens[at + 1], '(')) {
      expression.push({ kind: 'column', text: nameOf(column) });
      if (inLength) families.add(column.type.kind === 'text' && !column.type.padded ? 'number' : 'none');
      else if (!is(tokens[at + 1], 'IS')) families.add(familyOf(column));
      inLength = false;
    } else if (token.kind === 'number' || token.kind === 'string') {
      // PostgreSQL prints a negative number as a string with a cast.
      const isNumber =
        token.kind === 'number' ||
        (/^-[\d.]+$/.test(token.value) && /^::(int|num|big|small|double)/.test(sql.slice(token.end)));
      expression.push(isNumber ? { kind: 'sql', text: token.value } : { kind: 'value', value: token.value });
      families.add(isNumber ? 'number' : 'text');
    } else if (is(token, 'AND', 'OR', 'NOT', 'IS', 'NULL', '(', ')', ',', '+', '-', '*', ...COMPARISONS)) {
      if (is(token, 'IS') && !is(tokens[at + (is(tokens[at + 1], 'NOT') ? 2 : 1)], 'NULL')) return undefined;
      expression.push({ kind: 'sql', text: token.value });
      if (is(token, '+', '-', '*', ...COMPARISONS)) operators.push(token.value);
      if (!is(token, 'AND', 'OR') || operators.at(-1) === 'BETWEEN') {
        if (is(token, 'AND')) operators.push('<=');
        continue;
      }
      if (!comparisonIsSound()) return undefined;
      [families, operators] = [new Set(), []];
    } else {
      return undefined;
    }
  }
  return comparisonIsSound() ? expression : undefined;
}
