import type { Token } from '../../codec/sql-lexer.js';
import { is, nameIn } from '../../codec/sql-tokens.js';
import type { SqliteSession } from './connect.js';
import { folded } from './entries.js';

const BUILT_IN_COLLATIONS = ['BINARY', 'NOCASE', 'RTRIM'];

/** These words may stand before a bracket, and are no functions. */
const KEYWORDS = 'AND BETWEEN CASE CAST ELSE ESCAPE FROM IN IS NOT OR THEN WHEN WHERE'.split(' ');

/** The folded names of the functions that SQLite has without the application. */
export function readFunctions(session: SqliteSession): Set<string> {
  // MATCH is listed, but does nothing until an application defines it.
  const rows = session.records<{ name: string }>("SELECT name FROM pragma_function_list WHERE name <> 'match'");
  return new Set(rows.map(({ name }) => folded(name)));
}

export function isApplicationCollation(name: string | undefined): boolean {
  return name !== undefined && !BUILT_IN_COLLATIONS.includes(name.toUpperCase());
}

/** Whether the word belongs to the type in `CAST(x AS DECIMAL(9, 2))`. */
function isTypeName(tokens: Token[], at: number): boolean {
  const start = tokens.findLastIndex((token, index) => index < at && (token.kind === 'symbol' || is(token, 'AS')));
  return is(tokens[start], 'AS');
}

/** The names of the application's own functions and collations that an expression uses. */
export function applicationCalls(sql: string, tokens: Token[], functions: Set<string>): string[] {
  return tokens.flatMap((token, at) => {
    if (token.kind === 'symbol' || token.kind === 'number') return [];
    const name = nameIn(sql, token);
    if (is(tokens[at - 1], 'COLLATE')) return isApplicationCollation(name) ? [name] : [];
    const followsOperand = at > 0 && (tokens[at - 1].kind !== 'symbol' || is(tokens[at - 1], ')'));
    const precedesOperand = at + 1 < tokens.length && tokens[at + 1].kind !== 'symbol';
    const isOperator = is(token, 'REGEXP', 'MATCH') && followsOperand && precedesOperand;
    const isCall = is(tokens[at + 1], '(') && !is(token, ...KEYWORDS) && !isTypeName(tokens, at);
    return (isOperator || isCall) && !functions.has(folded(name)) ? [name] : [];
  });
}

/** Whether an expression may read one of these columns, which go by their folded names. */
export function mentions(sql: string, tokens: Token[], columns: Set<string>): boolean {
  return tokens.some((token) => ['word', 'name'].includes(token.kind) && columns.has(folded(nameIn(sql, token))));
}
