import { type Token, tokenize } from '../../codec/sql-lexer.js';
import { is, splice } from '../../codec/sql-tokens.js';

/** The shell drops one carriage return at the end of each line, even inside quotes, so it is given two. */
export function keepReturns(sql: string): string {
  return sql.replaceAll('\r\n', '\r\r\n');
}

function isAloneOnLine(sql: string, tokens: Token[], at: number): boolean {
  const { start, end } = tokens[at];
  const before = sql.slice(tokens[at - 1]?.end ?? 0, start);
  const after = sql.slice(end, tokens[at + 1]?.start ?? end);
  return /\n\s*$/.test(before) && after.includes('\n');
}

/**
 * The shell takes `/` or `go` on a line of its own for a semicolon, unless a comment stands before it. It does not
 * do so inside a trigger. Lines that start with `.` or `#` are special only between statements.
 */
export function withoutTerminatorLines(sql: string): string {
  if (!/^\s*(\/|go\b)/im.test(sql)) return sql;
  const tokens = tokenize(sql, 'sqlite');
  if (is(tokens[1], 'TRIGGER')) return sql;
  const lone = tokens.filter((token, at) => is(token, '/', 'GO') && isAloneOnLine(sql, tokens, at));
  return splice(
    sql,
    lone.map(({ start }) => ({ start, end: start, text: '/**/' })),
  );
}

/** A stored statement may end in a comment, even an open one, which would swallow the semicolon. */
function withSemicolon(sql: string): string {
  if (!/--|\/\*/.test(sql)) return `${sql};`;
  const last = tokenize(sql, 'sqlite', true).at(-1);
  if (last?.kind !== 'comment') return `${sql};`;
  if (last.value.startsWith('--')) return `${sql}\n;`;
  return /^\/\*.*\*\/$/s.test(last.value) ? `${sql};` : `${sql}*/;`;
}

/** Renders a statement so that the sqlite3 shell runs exactly that statement. */
export function shellText(sql: string): string {
  return keepReturns(withoutTerminatorLines(withSemicolon(sql)));
}
