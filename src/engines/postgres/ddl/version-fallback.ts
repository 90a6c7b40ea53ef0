import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import { is, listAt, splice, textIn } from '../../../codec/sql-tokens.js';
import type { DdlStatement } from '../../../model/ddl.js';
import { doBlock, quoteText } from '../quoter.js';

const MAY_NEED_15 = /NULLS NOT DISTINCT|ON DELETE SET (NULL|DEFAULT) \(/;

/** Returns the tokens of the clause that PostgreSQL 14 does not know, if there is one. */
function newerClause(tokens: Token[]): Token[] | undefined {
  const follows = (at: number, ...words: string[]): boolean => words.every((word, n) => is(tokens[at + n], word));
  for (let at = 0; at < tokens.length; at++) {
    if (follows(at, 'NULLS', 'NOT', 'DISTINCT')) return tokens.slice(at, at + 3);
    if (follows(at, 'ON', 'DELETE', 'SET') && is(tokens[at + 4], '(')) {
      return tokens.slice(at, listAt(tokens, at).close + 1);
    }
  }
  return undefined;
}

/**
 * Returns a definition's SQL in a form that every version takes. PostgreSQL 14 lacks NULLS NOT DISTINCT and ON DELETE
 * SET NULL for some columns, so there it runs without that clause and warns. A script cannot know the version
 * beforehand, so the server decides.
 */
export function withVersionFallback({ phase, name, table, sql }: DdlStatement): string {
  if (phase !== 'index' && phase !== 'link') return sql;
  const clause = MAY_NEED_15.test(sql) ? newerClause(tokenize(sql, 'postgres')) : undefined;
  if (!clause) return sql;
  const older = splice(sql, [{ start: clause[0].start, end: clause[clause.length - 1].end }]);
  const warning = `Left out the ${textIn(sql, clause)} of ${name} on ${table}, which needs PostgreSQL 15.`;
  const code = `BEGIN
  IF current_setting('server_version_num')::int >= 150000 THEN EXECUTE ${quoteText(sql)};
  ELSE EXECUTE ${quoteText(older)}; RAISE WARNING USING MESSAGE = ${quoteText(warning)};
  END IF;
END`;
  return `${doBlock(code)};`;
}
