import type { SqliteSession } from './connect.js';
import { quoter } from './quoter.js';

const { literal } = quoter;

/** This holds a table's CREATE statement without (`plain`) and with (`whole`) the parts that only its application can run. */
export interface TextSwap {
  name: string;
  plain: string;
  whole: string;
}

/** Renders the statement that gives a table another text, provided that it has the expected one. */
export function replaceText(name: string, expected: string, text: string): string {
  const row = `type = 'table' AND name = ${literal(name)} AND sql = ${literal(expected)}`;
  return `UPDATE main.sqlite_master SET sql = ${literal(text)} WHERE ${row}`;
}

export function storedText(session: SqliteSession, name: string): string | undefined {
  const sql = "SELECT sql FROM main.sqlite_master WHERE type = 'table' AND name = ?";
  return session.records<{ sql: string }>(sql, name)[0]?.sql;
}

/** Runs statements that write sqlite_master itself. They must leave rows and indexes stored as they are. */
export async function editSchema(session: SqliteSession, statements: string[]): Promise<void> {
  if (statements.length === 0) return;
  session.database.unsafeMode(true);
  try {
    const steps = ['PRAGMA writable_schema = ON', ...statements, 'PRAGMA writable_schema = RESET'];
    await session.executeBlocking(steps.join(';\n'));
  } finally {
    session.database.unsafeMode(false);
  }
}
