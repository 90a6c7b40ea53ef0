import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import { is, isName, nameIn, splice } from '../../../codec/sql-tokens.js';
import { quote } from '../quoter.js';
import { RESERVED_WORDS } from './reserved-words.js';
import { tablePositions } from './table-positions.js';

export interface RequalifyOptions {
  database: string;
  /** The SQL names this database instead. Without one, the qualifier is dropped. */
  to?: string;
  /** The SQL is read under this mode. */
  sqlMode?: string;
  /** The server ignores letter case in the names of databases. */
  ignoreCase?: boolean;
}

type Edit = { start: number; end: number; text: string };

interface LexedSql {
  sql: string;
  tokens: Token[];
  /** The SQL is the content of a string, and so may be part of a statement, or no SQL at all. */
  isFragment: boolean;
}

/** After a dot, a reserved word or a number is a name without quotes. Alone, it needs them. */
function needsQuotesAlone(token: Token | undefined): boolean {
  return token?.kind === 'word' && (RESERVED_WORDS.has(token.value) || /^\d/.test(token.value));
}

/**
 * Returns the positions of the database's name where it qualifies another. `shop.x` may also be a column of a table or
 * alias called `shop`. So where the SQL has one of those, or `isFragment` says that it may, the place decides.
 */
function qualifiersIn({ sql, tokens, isFragment }: LexedSql, options: RequalifyOptions): number[] {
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

function qualifierEdits(lexed: LexedSql, options: RequalifyOptions): Edit[] {
  const { sql, tokens } = lexed;
  return qualifiersIn(lexed, options).map((at) => {
    const { start } = tokens[at];
    // In from`shop`.item, the quotes are all that parts the two words.
    const gap = isName(tokens[at - 1]) && tokens[at - 1].end === start ? ' ' : '';
    const next = tokens[at + 2];
    const qualifier = options.to ? `${quote(options.to)}.` : gap;
    if (!options.to && needsQuotesAlone(next)) {
      return { start, end: next.end, text: gap + quote(nameIn(sql, next)) };
    }
    return { start, end: tokens[at + 1].end, text: qualifier };
  });
}

/** Returns the edits that rewrite qualifiers within strings, for a body that runs SQL from strings. */
function stringEdits(sql: string, tokens: Token[], options: RequalifyOptions): Edit[] {
  const escapesBackslashes = !/NO_BACKSLASH_ESCAPES/i.test(options.sqlMode ?? '');
  return tokens.flatMap(({ kind, value, start, end }) => {
    if (kind !== 'string') return [];
    const inner = tokenize(value, 'mysql', { sqlMode: options.sqlMode });
    const edits = qualifierEdits({ sql: value, tokens: inner, isFragment: true }, options);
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
  const edits = qualifierEdits({ sql, tokens, isFragment: false }, options);
  const preparesSql = tokens.some(
    (token, at) =>
      (is(token, 'PREPARE') && is(tokens[at + 2], 'FROM')) || (is(token, 'IMMEDIATE') && is(tokens[at - 1], 'EXECUTE')),
  );
  if (preparesSql) edits.push(...stringEdits(sql, tokens, options));
  edits.sort((a, b) => a.start - b.start);
  return splice(sql, edits);
}

/** A stored function that some SQL calls with its database's name. */
export interface QualifiedCall {
  name: string;
  /** This is how the name is written once `requalify` has removed the qualifier. */
  bareSql: string;
}

/** Lists the calls of the form `database.name(…)`, other than those of procedures. */
export function qualifiedCalls(sql: string, options: RequalifyOptions): QualifiedCall[] {
  const tokens = tokenize(sql, 'mysql', { sqlMode: options.sqlMode });
  const positions = tablePositions(tokens);
  return qualifiersIn({ sql, tokens, isFragment: false }, options)
    .filter((at) => is(tokens[at + 3], '(') && !positions.has(at))
    .map((at) => {
      const token = tokens[at + 2];
      const name = nameIn(sql, token);
      return { name, bareSql: token.kind === 'word' && !needsQuotesAlone(token) ? name : quote(name) };
    });
}
