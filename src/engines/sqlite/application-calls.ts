import type { Token } from '../../codec/sql-lexer.js';
import { is, isName, nameIn } from '../../codec/sql-tokens.js';
import type { SqliteSession } from './connect.js';
import { folded } from './entries.js';

const BUILT_IN_COLLATIONS = ['BINARY', 'NOCASE', 'RTRIM'];

/** These words may stand before a bracket, and are no functions. */
const KEYWORDS = 'AND BETWEEN CASE CAST ELSE ESCAPE FROM IN IS NOT OR THEN WHEN WHERE'.split(' ');

/** Reads the folded names of the functions that SQLite has without the application. */
export function readFunctions(session: SqliteSession): Set<string> {
  // MATCH is listed, but does nothing until an application defines it.
  const rows = session.records<{ name: string }>("SELECT name FROM pragma_function_list WHERE name <> 'match'");
  return new Set(rows.map(({ name }) => folded(name)));
}

export function isApplicationCollation(name: string | undefined): boolean {
  return name !== undefined && !BUILT_IN_COLLATIONS.includes(name.toUpperCase());
}

/** Tells whether the word belongs to the type in `CAST(x AS DECIMAL(9, 2))`. */
function isTypeName(tokens: Token[], at: number): boolean {
  const start = tokens.findLastIndex((token, index) => index < at && (token.kind === 'symbol' || is(token, 'AS')));
  return is(tokens[start], 'AS');
}

/** REGEXP and MATCH call a function of that name, unless they are the name of a column. */
function isFunctionOperator(tokens: Token[], at: number): boolean {
  const followsOperand = at > 0 && (tokens[at - 1].kind !== 'symbol' || is(tokens[at - 1], ')'));
  const precedesOperand = at + 1 < tokens.length && tokens[at + 1].kind !== 'symbol';
  return is(tokens[at], 'REGEXP', 'MATCH') && followsOperand && precedesOperand;
}

function isCall(tokens: Token[], at: number): boolean {
  return is(tokens[at + 1], '(') && !is(tokens[at], ...KEYWORDS) && !isTypeName(tokens, at);
}

/** Tells whether an expression uses a function or collation of the application's own. `functions` has SQLite's. */
export function callsApplication(sql: string, tokens: Token[], functions: Set<string>): boolean {
  return tokens.some((token, at) => {
    if (token.kind === 'symbol' || token.kind === 'number') return false;
    const name = nameIn(sql, token);
    if (is(tokens[at - 1], 'COLLATE')) return isApplicationCollation(name);
    return (isFunctionOperator(tokens, at) || isCall(tokens, at)) && !functions.has(folded(name));
  });
}

/** Tells whether an expression may read one of these columns, which go by their folded names. */
export function mentions(sql: string, tokens: Token[], columns: Set<string>): boolean {
  return tokens.some((token) => isName(token) && columns.has(folded(nameIn(sql, token))));
}
