import { type Token, tokenize } from '../codec/sql-lexer.js';
import { is, listAt } from '../codec/sql-tokens.js';
import type { EngineName } from '../model/schema.js';

/** These words continue a type's name, as in `character varying` and `time with time zone`. */
const TYPE_WORDS = ['VARYING', 'PRECISION', 'WITH', 'WITHOUT', 'TIME', 'ZONE'];

/** Returns the position of the last token of the type name that starts at `start`. */
function endOfType(tokens: Token[], start: number): number {
  let at = start;
  for (;;) {
    const next = tokens[at + 1];
    if (is(next, '.', '[')) at += 2;
    else if (is(next, '(')) at = listAt(tokens, at + 1).close;
    else if (is(next, ...TYPE_WORDS)) at++;
    else return at;
  }
}

/** Returns the tokens less PostgreSQL's `::type` casts and MySQL's `_charset` prefixes, which catalogs add to plain values. */
export function withoutCasts(sql: string, engine: EngineName): Token[] {
  const tokens = tokenize(sql, engine);
  const kept: Token[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    const isCharsetPrefix = token.kind === 'word' && token.value[0] === '_' && tokens[at + 1]?.kind === 'string';
    if (is(token, '::')) at = endOfType(tokens, at + 1);
    else if (!isCharsetPrefix) kept.push(token);
  }
  return kept;
}
