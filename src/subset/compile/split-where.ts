import { type Token, tokenize } from '../../codec/sql-lexer.js';
import { is, textIn } from '../../codec/sql-tokens.js';
import type { Ordering } from '../../model/query.js';
import type { EngineName, Table } from '../../model/schema.js';

/** This is a target's `where`, taken apart. Condenser puts it last in a SELECT, so it may end in ORDER BY and LIMIT. */
export interface SplitWhere {
  condition: string;
  orderBy?: string;
  /** It is absent without a LIMIT, OFFSET or FETCH, and "other" where those hold more than plain numbers. */
  bounds?: { limit?: number; offset?: number } | 'other';
}

/** A server may be set to treat backslashes the other way round. That shows in a string that never ends. */
function tokensOf(sql: string, engine: EngineName): Token[] {
  const tokens = tokenize(sql, engine);
  if (!tokens.at(-1)?.unclosed) return tokens;
  return tokenize(sql, engine, { standardStrings: false, sqlMode: 'NO_BACKSLASH_ESCAPES' });
}

/** Returns the positions of the tokens that stand outside all brackets. */
function outermost(tokens: Token[]): number[] {
  const positions: number[] = [];
  let depth = 0;
  for (const [at, token] of tokens.entries()) {
    if (is(token, '(', '[')) depth++;
    else if (is(token, ')', ']')) depth--;
    else if (depth === 0 && !is(tokens[at - 1], '.')) positions.push(at);
  }
  return positions;
}

/** OFFSET and FETCH can be names of columns on some engines, so the next token decides. */
function startsBounds(token: Token, next: Token | undefined): boolean {
  if (is(token, 'OFFSET')) return next?.kind === 'number';
  return is(token, 'LIMIT') || (is(token, 'FETCH') && is(next, 'FIRST', 'NEXT'));
}

const BOUNDS = [
  /^LIMIT (?:(?<limit>\d+)|ALL)(?: OFFSET (?<offset>\d+))?$/,
  /^LIMIT (?<offset>\d+) , (?<limit>\d+)$/,
  /^OFFSET (?<offset>\d+)(?: ROWS?)?(?: LIMIT (?<limit>\d+))?$/,
  /^(?:OFFSET (?<offset>\d+) (?:ROWS? )?)?FETCH (?:FIRST|NEXT) (?<limit>\d+) ROWS? ONLY$/,
];

function readBounds(tokens: Token[]): SplitWhere['bounds'] {
  const words = tokens.map(({ value }) => value).join(' ');
  const groups = BOUNDS.map((pattern) => pattern.exec(words)?.groups).find(Boolean);
  if (!groups) return 'other';
  const toNumber = (digits: string | undefined): number | undefined =>
    digits === undefined ? undefined : Math.min(Number(digits), Number.MAX_SAFE_INTEGER);
  return { limit: toNumber(groups.limit), offset: toNumber(groups.offset) };
}

/** Splits off the ORDER BY and the LIMIT, OFFSET or FETCH that stand outside all brackets. */
export function splitWhere(sql: string, engine: EngineName): SplitWhere {
  const tokens = tokensOf(sql, engine);
  if (is(tokens.at(-1), ';')) tokens.pop();
  const positions = outermost(tokens).filter((at) => at > 0);
  const orderAt = positions.find((at) => is(tokens[at], 'ORDER') && is(tokens[at + 1], 'BY'));
  const boundsAt = positions.find((at) => at > (orderAt ?? 0) && startsBounds(tokens[at], tokens[at + 1]));
  const tailAt = orderAt ?? boundsAt;
  if (tailAt === undefined) return { condition: sql };
  return {
    condition: sql.slice(0, tokens[tailAt].start),
    orderBy: orderAt === undefined ? undefined : textIn(sql, tokens.slice(orderAt + 2, boundsAt)),
    bounds: boundsAt === undefined ? undefined : readBounds(tokens.slice(boundsAt)),
  };
}

/** Returns the terms of an ORDER BY. A number among them counts the table's columns, as it would after `SELECT *`. */
export function orderingsOf(
  sql: string,
  table: Table,
  { engine, setting }: { engine: EngineName; setting: string },
): Ordering[] {
  const tokens = tokensOf(sql, engine);
  const commas = outermost(tokens).filter((at) => is(tokens[at], ','));
  const starts = [0, ...commas.map((comma) => comma + 1)];
  const terms = starts.map((start, index) => tokens.slice(start, commas[index]));
  const orderings = terms.map((term): Ordering => {
    const [first, direction, ...rest] = term;
    const isPosition = first?.kind === 'number' && rest.length === 0 && (!direction || is(direction, 'ASC', 'DESC'));
    const column = isPosition ? table.columns[Number(first.value) - 1] : undefined;
    if (column) return { kind: 'column', column, descending: is(direction, 'DESC') };
    return { kind: 'sql', sql: textIn(sql, term), setting };
  });
  return orderings.some(({ kind }) => kind === 'column') ? orderings : [{ kind: 'sql', sql, setting }];
}
