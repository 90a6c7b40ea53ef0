import { type Token, tokenize } from '../../codec/sql-lexer.js';
import { is, isName, nameIn, splice } from '../../codec/sql-tokens.js';
import { quote } from './quoter.js';
import { RESERVED_WORDS } from './reserved-words.js';

export interface RequalifyOptions {
  database: string;
  /** The database to name instead. Without one, the qualifier is dropped. */
  to?: string;
  /** The mode that the SQL is read under. */
  sqlMode?: string;
  /** The server ignores letter case in the names of databases. */
  ignoreCase?: boolean;
}

type Edit = { start: number; end: number; text: string };

/** The name of a table or routine follows each of these words, and a comma then leads to another. */
const OPENS_TABLES = [
  ...['FROM', 'JOIN', 'STRAIGHT_JOIN', 'USING', 'INSERT', 'REPLACE', 'UPDATE', 'DELETE', 'TABLE', 'TABLES', 'VIEW'],
  ...['TRUNCATE', 'CALL', 'REFERENCES', 'HANDLER', 'DESCRIBE', 'EXPLAIN', 'TRIGGER', 'PROCEDURE', 'FUNCTION', 'EVENT'],
  ...['SEQUENCE', 'PACKAGE', 'RENAME'],
];
/** After one of these words, a comma leads to another expression. */
const OPENS_EXPRESSIONS = [
  ...['SELECT', 'SET', 'WHERE', 'HAVING', 'BY', 'VALUES', 'VALUE', 'LIMIT', 'RETURNING', 'WINDOW', 'DO', 'RETURN', ';'],
];
/** These may stand between a word that opens a list of tables and its first name. */
const MODIFIERS = [
  ...['INTO', 'IGNORE', 'LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED', 'QUICK', 'EXISTS', 'TO', 'BODY', ',', '('],
];
const FUNCTIONS_WITH_FROM = ['EXTRACT', 'TRIM', 'SUBSTRING', 'SUBSTR', 'MID'];
const SEQUENCE_FUNCTIONS = ['NEXTVAL', 'LASTVAL', 'SETVAL'];

function opensTables(tokens: Token[], at: number, enclosingFunction: Token | undefined): boolean {
  const [before, token, after] = [tokens[at - 1], tokens[at], tokens[at + 1]];
  if (is(token, 'FROM')) return !is(enclosingFunction, ...FUNCTIONS_WITH_FROM);
  if (is(token, 'UPDATE') && is(before, 'KEY', 'FOR', 'ON')) return false;
  if (is(token, 'INSERT', 'REPLACE', 'TRUNCATE', 'USING') && is(after, '(')) return false;
  if (is(token, 'STRAIGHT_JOIN') && is(before, 'SELECT', 'DISTINCT')) return false;
  if (is(token, 'HANDLER') && is(after, 'FOR')) return false;
  // These two are not reserved, and are common names of columns.
  if (is(token, 'EVENT', 'SEQUENCE')) return is(before, 'CREATE', 'ALTER', 'DROP', 'REPLACE');
  return is(token, ...OPENS_TABLES);
}

/** Whether the words before a name show by themselves that it is a table's or a sequence's. */
function followsTablePhrase(tokens: Token[], at: number): boolean {
  const before = (count: number, ...words: string[]): boolean => is(tokens[at - count], ...words);
  if (before(1, 'ON')) return before(2, 'INSERT', 'UPDATE', 'DELETE') || before(3, 'INDEX');
  if (before(1, '(')) return before(2, ...SEQUENCE_FUNCTIONS);
  if (before(1, 'LIKE')) return [2, 3, 4, 5, 6].some((count) => before(count, 'TABLE', 'EXISTS'));
  return (before(1, 'FOR') && before(2, 'VALUE')) || (before(1, 'OF') && before(3, 'ROW'));
}

/** The positions at which the grammar wants the name of a table or routine, and not an expression. */
function tablePositions(tokens: Token[]): Set<number> {
  const positions = new Set<number>();
  const outer: { inTables: boolean; opener?: Token }[] = [];
  let level: (typeof outer)[number] = { inTables: false };
  let wantsTable = false;
  for (const [at, token] of tokens.entries()) {
    if (wantsTable || followsTablePhrase(tokens, at)) positions.add(at);
    if (is(token, '(')) {
      outer.push(level);
      level = { inTables: wantsTable, opener: tokens[at - 1] };
    } else if (is(token, ')')) {
      level = outer.pop() ?? level;
    }
    const isKeyword = !is(tokens[at - 1], '.') && !is(tokens[at + 1], '.');
    if (isKeyword && opensTables(tokens, at, level.opener)) {
      level.inTables = true;
      wantsTable = true;
      continue;
    }
    if ((isKeyword && is(token, ...OPENS_EXPRESSIONS)) || is(token, 'DUPLICATE')) level.inTables = false;
    wantsTable = level.inTables && (is(token, ',', 'TO') || (wantsTable && is(token, ...MODIFIERS)));
  }
  return positions;
}

/**
 * The positions of the database's name where it qualifies another. `shop.x` may also be a column of a table or alias
 * called `shop`. So where the SQL has one of those, or `isFragment` says that it may, the place decides.
 */
function qualifiersIn(sql: string, tokens: Token[], options: RequalifyOptions, isFragment: boolean): number[] {
  const fold = (name: string): string => (options.ignoreCase ? name.toLowerCase() : name);
  const database = fold(options.database);
  const mentions = [...tokens.keys()].filter((at) => isName(tokens[at]) && fold(nameIn(sql, tokens[at])) === database);
  const hasNamesake = mentions.some((at) => !is(tokens[at + 1], '.')) || /^(new|old)$/i.test(database);
  const candidates = mentions.filter((at) => is(tokens[at + 1], '.') && !is(tokens[at - 1], '.', '@'));
  // A string that starts as a statement is SQL throughout. In any other, only the place can tell.
  const isSql = !isFragment || is(tokens[0], 'SELECT', 'INSERT', 'UPDATE', 'DELETE', 'REPLACE');
  if (isSql && !hasNamesake) return candidates.filter((at) => !isFragment || !is(tokens[at - 1], '/'));
  const positions = tablePositions(tokens);
  return candidates.filter((at) => {
    const endsFragment = at + 2 === tokens.length || tokens[at + 2].unclosed;
    // In a string, three parts may as well be a host's name.
    const hasThirdPart = is(tokens[at + 3], '.') && !isFragment;
    return positions.has(at) || endsFragment || hasThirdPart || is(tokens[at + 3], '(');
  });
}

function qualifierEdits(sql: string, tokens: Token[], options: RequalifyOptions, isFragment: boolean): Edit[] {
  return qualifiersIn(sql, tokens, options, isFragment).map((at) => {
    const { start } = tokens[at];
    // In from`shop`.item, the quotes are all that parts the two words.
    const gap = isName(tokens[at - 1]) && tokens[at - 1].end === start ? ' ' : '';
    const next = tokens[at + 2];
    const qualifier = options.to ? `${quote(options.to)}.` : gap;
    // After a dot, a reserved word or a number is a name without quotes. Alone, it needs them.
    if (!options.to && next?.kind === 'word' && (RESERVED_WORDS.has(next.value) || /^\d/.test(next.value))) {
      return { start, end: next.end, text: gap + quote(nameIn(sql, next)) };
    }
    return { start, end: tokens[at + 1].end, text: qualifier };
  });
}

/** The strings of a body that runs SQL from strings, with the qualifiers in them rewritten. */
function stringEdits(sql: string, tokens: Token[], options: RequalifyOptions): Edit[] {
  const escapesBackslashes = !/NO_BACKSLASH_ESCAPES/i.test(options.sqlMode ?? '');
  return tokens.flatMap(({ kind, value, start, end }) => {
    if (kind !== 'string') return [];
    const edits = qualifierEdits(value, tokenize(value, 'mysql', { sqlMode: options.sqlMode }), options, true);
    if (edits.length === 0) return [];
    const mark = sql[start];
    let text = splice(value, edits).replaceAll(mark, mark + mark);
    if (escapesBackslashes) text = text.replaceAll('\\', '\\\\');
    return [{ start, end, text: mark + text + mark }];
  });
}

/** Rewrites the database's name wherever it qualifies a table, a routine or anything else, in prepared SQL too. */
export function requalify(sql: string, options: RequalifyOptions): string {
  const [plainStart] = options.database.toLowerCase().split(/[`"'\\\]]/);
  if (!sql.toLowerCase().includes(plainStart)) return sql;
  const tokens = tokenize(sql, 'mysql', { sqlMode: options.sqlMode });
  const edits = qualifierEdits(sql, tokens, options, false);
  const preparesSql = tokens.some(
    (token, at) =>
      (is(token, 'PREPARE') && is(tokens[at + 2], 'FROM')) || (is(token, 'IMMEDIATE') && is(tokens[at - 1], 'EXECUTE')),
  );
  if (preparesSql) edits.push(...stringEdits(sql, tokens, options));
  edits.sort((a, b) => a.start - b.start);
  return splice(sql, edits);
}
