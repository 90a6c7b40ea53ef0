import type { Token } from '../../codec/sql-lexer.js';
import { is } from '../../codec/sql-tokens.js';
import type { Schema } from '../../model/schema.js';
import { withoutCasts } from '../../translate/without-casts.js';

/** Returns the tokens that bear on an expression's meaning. Versions of one server print the rest differently. */
function essenceOf(sql: string, { engine }: Schema): Token[] {
  const tokens = withoutCasts(sql, engine);
  return tokens.filter((token, at) => {
    const isQualifier = is(token, '.') || is(tokens[at + 1], '.');
    return !isQualifier && !is(token, '(', ')');
  });
}

function foldedValue({ kind, value }: Token): string {
  return kind === 'string' ? value : value.toUpperCase();
}

/** Old SQLite DDL may have a string in double quotes, which reads as a name. The copy has it in single quotes. */
function sameToken(meant: Token, found: Token): boolean {
  return meant.value === found.value || foldedValue(meant) === foldedValue(found);
}

/** Tells whether two catalogs of one engine print the same expression, or both have none. */
export function sameExpression(meant: string | undefined, found: string | undefined, schema: Schema): boolean {
  if (meant === found) return true;
  if (meant === undefined || found === undefined) return false;
  const meantTokens = essenceOf(meant, schema);
  const foundTokens = essenceOf(found, schema);
  if (meantTokens.length !== foundTokens.length) return false;
  return meantTokens.every((token, at) => sameToken(token, foundTokens[at]));
}
