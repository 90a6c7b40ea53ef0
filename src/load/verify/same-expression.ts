import { is } from '../../codec/sql-tokens.js';
import type { Schema } from '../../model/schema.js';
import { withoutCasts } from '../../translate/expressions.js';

/** The tokens that bear on an expression's meaning. Versions of one server differ in the rest as they print it. */
function essenceOf(sql: string, { engine }: Schema): string {
  const tokens = withoutCasts(sql, engine);
  const essential = tokens.filter((token, at) => {
    const isQualifier = is(token, '.') || is(tokens[at + 1], '.');
    return !isQualifier && !is(token, '(', ')');
  });
  return JSON.stringify(essential.map(({ kind, value }) => (kind === 'string' ? value : value.toUpperCase())));
}

/** Whether two catalogs of one engine print the same expression, or both have none. */
export function sameExpression(meant: string | undefined, found: string | undefined, schema: Schema): boolean {
  if (meant === found) return true;
  if (meant === undefined || found === undefined) return false;
  return essenceOf(meant, schema) === essenceOf(found, schema);
}
