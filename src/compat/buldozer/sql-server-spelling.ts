import { type Token, tokenize } from '../../codec/sql-lexer.js';
import { is, splice } from '../../codec/sql-tokens.js';
import type { Quoter } from '../../model/engine.js';
import type { Schema, Table } from '../../model/schema.js';
import { matching } from '../../util/matching.js';

/** What a condition's names may stand for, and how the source quotes them. */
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

/** SQL Server ignores the case of a name, even in brackets. The table's own columns go first. */
function spellingOf(name: string, { table, schema }: Scope): string | undefined {
  const columnsOf = ({ columns }: Table): string[] => columns.map((column) => column.name);
  const others = [...schema.tables.flatMap((other) => [other.name, ...columnsOf(other)]), ...schema.namespaces];
  const [own] = matching(columnsOf(table), name, (one) => [one]);
  return own ?? matching(others, name, (one) => [one])[0];
}

/** On some engines brackets also build arrays and pick their elements. */
function opensArray(token: Token, before: Token | undefined): boolean {
  if (is(before, 'ARRAY')) return true;
  if (before?.end !== token.start || is(before, ...KEYWORDS)) return false;
  return before.kind === 'word' || before.kind === 'name' || is(before, ')', ']');
}

function editAt(sql: string, token: Token, before: Token | undefined, scope: Scope): Edit | undefined {
  const { start } = token;
  const rest = sql.slice(start);
  if (is(token, 'N') && rest[1] === "'") return { start, end: start + 1, text: '' };
  const [qualifier] = DEFAULT_SCHEMA.exec(rest) ?? [];
  if (qualifier && !scope.schema.namespaces.includes('dbo')) return { start, end: start + qualifier.length, text: '' };
  const [whole, inner] = BRACKETED.exec(rest) ?? [];
  if (whole === undefined || opensArray(token, before)) return undefined;
  const name = inner.replaceAll(']]', ']');
  // An alias is in no catalog, and lower case is what an unquoted use of it means.
  const spelled = spellingOf(name, scope) ?? (/^\p{L}[\p{L}\d_ ]*$/u.test(name) ? name.toLowerCase() : undefined);
  return spelled === undefined ? undefined : { start, end: start + whole.length, text: scope.quote(spelled) };
}

/** A condition with `[names]`, `dbo.` and `N'text'` put as the source spells them. Strings and comments stay. */
export function withoutSqlServerSpelling(sql: string, scope: Scope): string {
  const tokens = tokenize(sql, scope.schema.engine);
  const edits: Edit[] = [];
  for (const [at, token] of tokens.entries()) {
    if (token.start < (edits.at(-1)?.end ?? 0)) continue;
    const edit = editAt(sql, token, tokens[at - 1], scope);
    if (edit) edits.push(edit);
  }
  return splice(sql, edits);
}
