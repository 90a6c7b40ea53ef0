import { isUtf8 } from 'node:buffer';
import { shortestFloat32 } from '../../../codec/floats.js';
import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import { is, listAt, splice } from '../../../codec/sql-tokens.js';
import { unlessRefused } from '../connection/unless-refused.js';
import { quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';
import { readLabels } from './read-labels.js';

/** These character sets hold more than utf8mb3, in which the server prints a column's labels and default. */
const WIDE_CHARSET = /^(utf8mb4|utf16|utf16le|utf32|gb18030|binary)$/;
/** Only MariaDB has such a default, and it prints that as an expression, which keeps its bytes. */
const LARGE_TEXT = ['TINYTEXT', 'TEXT', 'MEDIUMTEXT', 'LONGTEXT'];

export interface ShownText {
  /** Messages call the table by this name. */
  id: string;
  /** SQL calls the table by this qualified and quoted name. */
  relation: string;
  sql: string;
  /** This maps the name of each text column to its character set. */
  charsets: Map<string, string>;
}

type ColumnOfTable = ShownText & { column: string };
type Edit = { start: number; end: number; text: string };

function literalOf(bytes: Buffer): string {
  return isUtf8(bytes) ? quoteText(bytes.toString()) : `x'${bytes.toString('hex')}'`;
}

/**
 * Selects a column's default through DEFAULT(), wrapped by `read`. DEFAULT() needs a row. An outer join provides one,
 * except to a NOT NULL column on MySQL, where a row of the table must do.
 */
async function selectDefault(
  session: MysqlSession,
  { relation, column }: ColumnOfTable,
  read: (value: string) => string,
): Promise<Buffer | undefined> {
  const name = quote(column);
  const value = read(`DEFAULT(t.${name})`);
  const joined = session.mariadb ? `(SELECT ${name} FROM ${relation} LIMIT 0)` : relation;
  const rows = await unlessRefused(
    session.queryBytes(
      `SELECT (SELECT ${value} FROM (SELECT 1) one LEFT JOIN ${joined} t ON FALSE),
         (SELECT ${value} FROM ${relation} t LIMIT 1)`,
    ),
  );
  return rows?.[0].find((bytes) => bytes !== null) ?? undefined;
}

async function exactLabels(session: MysqlSession, table: ShownText, item: Token[]): Promise<Edit[]> {
  const column = item[0].value;
  const charset = table.charsets.get(column) ?? '';
  if (!is(item[1], 'ENUM', 'SET') || !WIDE_CHARSET.test(charset)) return [];
  const tokens = listAt(item, 0).items.map(([label]) => label);
  const shown = tokens.map(({ value }) => value);
  if (!shown.some((label) => label.includes('?'))) return [];
  const labels = await readLabels(session, { ...table, column, shown, charset, isSet: is(item[1], 'SET') });
  return [...labels].map(([at, bytes]) => ({ start: tokens[at].start, end: tokens[at].end, text: literalOf(bytes) }));
}

/** A FLOAT is printed with six digits, so this reads the rest. It returns undefined if no digit was lost. */
async function exactFloatDefault(
  session: MysqlSession,
  target: ColumnOfTable,
  shown: number,
): Promise<string | undefined> {
  const stored = await selectDefault(session, target, (float) => `${float} * 1e0`);
  if (!stored) return undefined;
  const exact = Number(stored.toString());
  return Math.abs(exact) === Math.fround(Math.abs(shown)) ? undefined : shortestFloat32(exact);
}

/** Reads the bytes of a default that is shown with a "?". It returns undefined if there is nothing to put right. */
async function exactTextDefault(session: MysqlSession, target: ColumnOfTable): Promise<string | undefined> {
  const charset = target.charsets.get(target.column) ?? '';
  if (!WIDE_CHARSET.test(charset)) return undefined;
  const readAs = charset === 'binary' ? 'binary' : 'utf8mb4';
  const stored = await selectDefault(session, target, (text) => `CONVERT(${text} USING ${readAs})`);
  if (stored) return literalOf(stored);
  if (session.side === 'source') {
    session.context.warn(
      `The default of ${target.id}.${target.column} has a "?", and the server does not give its bytes. ` +
        'If that stands for a character such as an emoji, the copy has a plain "?" there.',
    );
  }
  return undefined;
}

async function exactDefault(session: MysqlSession, table: ShownText, item: Token[]): Promise<Edit[]> {
  const target = { ...table, column: item[0].value };
  const at = item.findIndex((token) => is(token, 'DEFAULT'));
  if (at < 0) return [];
  const { start } = item[at + 1];
  const { kind, value, end } = item[is(item[at + 1], '-') ? at + 2 : at + 1];
  let text: string | undefined;
  if (is(item[1], 'FLOAT') && !is(item[2], '(') && Math.abs(Number(value)) > 0) {
    // Zero is the one default that cannot have lost any digits.
    text = await exactFloatDefault(session, target, Number(value));
  } else if (session.mariadb && kind === 'string' && value.includes('?') && !is(item[1], ...LARGE_TEXT)) {
    // MySQL prints in hex what it cannot show, where MariaDB prints "?".
    text = await exactTextDefault(session, target);
  }
  return text === undefined ? [] : [{ start, end, text }];
}

/**
 * Returns SHOW CREATE TABLE's text with the labels and defaults that it garbles put right. Most tables need no query.
 */
export async function withExactColumns(session: MysqlSession, table: ShownText): Promise<string> {
  const { sql } = table;
  if (!/\?| float /.test(sql)) return sql;
  const columns = listAt(tokenize(sql, 'mysql'), 0).items.filter(([first]) => first.kind === 'name');
  const edits: Edit[] = [];
  for (const item of columns) {
    edits.push(...(await exactLabels(session, table, item)), ...(await exactDefault(session, table, item)));
  }
  edits.sort((a, b) => a.start - b.start);
  return splice(sql, edits);
}
