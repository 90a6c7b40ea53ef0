import { type Token, tokenize } from '../../codec/sql-lexer.js';
import { is, splice } from '../../codec/sql-tokens.js';
import type { Quoter } from '../../model/engine.js';
import type { Schema, Table } from '../../model/schema.js';
import { matching } from '../../util/matching.js';

/** Says what a condition's names may stand for, and how the source quotes them. */
export interface Scope {
  table: Table;
  schema: Schema;
  quote: Quoter['quote'];
}

interface Edit {
  start: number;
  end: number;
  text: string;
}

const BRACKETED = /^\[((?:[^\]]|\]\])+)\]/;
const DEFAULT_SCHEMA = /^(dbo|\[dbo\])\s*\.\s*/i;
/** A name may follow these words with no space between. */
const KEYWORDS = 'AND BETWEEN BY ELSE FROM JOIN LIKE NOT ON OR SELECT THEN WHEN WHERE'.split(' ');

/** Finds a name in the catalog, the table's own columns first. SQL Server ignores a name's case, even in brackets. */
function catalogName(name: string, { table, schema }: Scope): string | undefined {
  const columnsOf = ({ columns }: Table): string[] => columns.map((column) => column.name);
  const others = [...schema.tables.flatMap((other) => [other.name, ...columnsOf(other)]), ...schema.namespaces];
  const [own] = matching(columnsOf(table), name, (one) => [one]);
  return own ?? matching(others, name, (one) => [one])[0];
}

/** An alias is in no catalog, and an unquoted use of it means its lower-case form. */
function aliasName(name: string): string | undefined {
  return /^\p{L}[\p{L}\d_ ]*$/u.test(name) ? name.toLowerCase() : undefined;
}

/** On some engines brackets also build arrays and pick their elements. */
function opensArray(token: Token, before: Token | undefined): boolean {
  if (is(before, 'ARRAY')) return true;
  if (before?.end !== token.start || is(before, ...KEYWORDS)) return false;
  return before.kind === 'word' || before.kind === 'name' || is(before, ')', ']');
}

/** Returns the edit for SQL Server's syntax that starts at `tokens[at]`, if there is any. */
function editAt({ sql, tokens }: { sql: string; tokens: Token[] }, at: number, scope: Scope): Edit | undefined {
  const token = tokens[at];
  const { start } = token;
  const rest = sql.slice(start);
  if (is(token, 'N') && rest[1] === "'") return { start, end: start + 1, text: '' };

  const [qualifier] = DEFAULT_SCHEMA.exec(rest) ?? [];
  if (qualifier && !scope.schema.namespaces.includes('dbo')) return { start, end: start + qualifier.length, text: '' };

  const [whole, inner] = BRACKETED.exec(rest) ?? [];
  if (whole === undefined || opensArray(token, tokens[at - 1])) return undefined;
  const written = inner.replaceAll(']]', ']');
  const name = catalogName(written, scope) ?? aliasName(written);
  return name === undefined ? undefined : { start, end: start + whole.length, text: scope.quote(name) };
}

/** Rewrites `[names]`, `dbo.` and `N'text'` in a condition for the source's engine. Strings and comments stay. */
export function withoutSqlServerSyntax(sql: string, scope: Scope): string {
  const tokens = tokenize(sql, scope.schema.engine);
  const edits: Edit[] = [];
  for (const [at, token] of tokens.entries()) {
    if (token.start < (edits.at(-1)?.end ?? 0)) continue;
    const edit = editAt({ sql, tokens }, at, scope);
    if (edit) edits.push(edit);
  }
  return splice(sql, edits);
}
