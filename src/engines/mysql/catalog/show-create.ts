import { isAscii, isUtf8 } from 'node:buffer';
import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import { is, splice } from '../../../codec/sql-tokens.js';
import type { RawRow } from '../packets.js';
import type { MysqlSession } from '../session.js';

/** This is a view, routine or trigger as the server shows it. */
export interface ShownObject {
  sql: string;
  /** A view has none, as the server prints it anew. */
  sqlMode?: string;
  /** These two are the settings of the client that made it. */
  charset: string;
  collation: string;
}

function asHexLiteral(token: Token, previous: Token | undefined): { start: number; end: number; text: string } {
  const literal = `x'${Buffer.from(token.value, 'latin1').toString('hex')}'`;
  // N'…' has no hex form of its own.
  if (previous?.end === token.start && is(previous, 'N')) {
    return { start: previous.start, end: token.end, text: `_utf8 ${literal}` };
  }
  return { start: token.start, end: token.end, text: previous?.end === token.start ? ` ${literal}` : literal };
}

/**
 * Decodes DDL to text. The server prints some strings as raw bytes, and those that are not UTF-8 become hex literals.
 */
export function decodeDdl(bytes: Buffer, sqlMode?: string): string {
  if (isUtf8(bytes)) return bytes.toString();
  const bytewise = bytes.toString('latin1');
  const tokens = tokenize(bytewise, 'mysql', { sqlMode });
  const edits = tokens.flatMap((token, at) => {
    const isRaw = token.kind === 'string' && !isUtf8(Buffer.from(token.value, 'latin1'));
    // A comment cannot be given in hex.
    const isComment = is(tokens[at - 1], 'COMMENT') || (is(tokens[at - 1], '=') && is(tokens[at - 2], 'COMMENT'));
    return isRaw && !isComment ? [asHexLiteral(token, tokens[at - 1])] : [];
  });
  return Buffer.from(splice(bytewise, edits), 'latin1').toString();
}

/** The server prints a routine's comment with backslash escapes, even where the routine's mode reads none. */
function withReadableComment(sql: string, sqlMode = ''): string {
  if (!sqlMode.includes('NO_BACKSLASH_ESCAPES')) return sql;
  return sql.replace(/(?<=\n {4}COMMENT )'.*'(?=\n)/, (printed) => {
    const [{ value }] = tokenize(printed, 'mysql');
    return `'${value.replaceAll("'", "''")}'`;
  });
}

/** Reads a table's DDL. The session must be within `withRawResults`. */
export async function showCreateTable(session: MysqlSession, table: string): Promise<string> {
  const [[, sql]] = await session.queryBytes(`SHOW CREATE TABLE ${table}`);
  return decodeDdl(sql ?? Buffer.alloc(0));
}

/**
 * Reads a view, routine or trigger, within `withRawResults`. It returns undefined if the user's rights hide the body.
 */
export async function showCreateObject(
  session: MysqlSession,
  kind: string,
  name: string,
): Promise<ShownObject | undefined> {
  const statement = `SHOW CREATE ${kind} ${name}`;
  const [row] = await session.queryBytes(statement);
  const sqlAt = kind === 'view' ? 1 : 2;
  const [bytes, charset, collation] = row.slice(sqlAt);
  if (bytes === null) return undefined;
  const settings = {
    sqlMode: kind === 'view' ? undefined : String(row[1]),
    charset: String(charset),
    collation: String(collation),
  };
  const isSentAsUtf8 = isAscii(bytes) || /^(utf8|binary)/.test(settings.charset);
  const ddl = isSentAsUtf8 ? bytes : (await convertedRow(session, statement))[sqlAt];
  const sql = decodeDdl(ddl ?? bytes, settings.sqlMode);
  return { ...settings, sql: kind === 'trigger' ? sql : withReadableComment(sql, settings.sqlMode) };
}

/** A body is held in the character set of the client that made it, which the server can convert. */
async function convertedRow(session: MysqlSession, statement: string): Promise<RawRow> {
  await session.execute('SET character_set_results = utf8mb4');
  const [row] = await session.queryBytes(statement);
  await session.execute('SET character_set_results = binary');
  return row;
}
