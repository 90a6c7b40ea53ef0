import { tokenize } from '../../../codec/sql-lexer.js';
import type { Column, Schema } from '../../../model/schema.js';
import { unlessRefused } from '../connection/unless-refused.js';
import { quote } from '../quoter.js';
import type { MysqlSession } from '../session.js';

const NEXTVAL = /^nextval\(`(``|[^`])+`\.`(``|[^`])+`\)$/;

/** Returns the number that a rising sequence gives out next, or a higher one. */
async function nextValueOf(session: MysqlSession, sequence: string): Promise<string | undefined> {
  const rows = await unlessRefused(session.query(`SELECT next_not_cached_value FROM ${sequence} WHERE increment >= 0`));
  return rows?.[0]?.[0]?.toString();
}

/** Marks as a counter each integer column whose default is the next value of a MariaDB sequence. */
export async function noteSequenceDefaults(session: MysqlSession, schema: Schema): Promise<void> {
  const nextValues = new Map<string, string | undefined>();
  const columns: Column[] = schema.tables.flatMap((table) => table.columns);
  for (const column of columns) {
    if (column.default === undefined || !NEXTVAL.test(column.default)) continue;
    const [database, name] = tokenize(column.default, 'mysql').filter(({ kind }) => kind === 'name');
    const sequence = `${quote(database.value)}.${quote(name.value)}`;
    // The server adds the database's name, which would make the default of an exact copy look different.
    if (database.value === schema.defaultSchema) column.default = `nextval(${quote(name.value)})`;
    if (column.type.kind !== 'integer') continue;
    if (!nextValues.has(sequence)) nextValues.set(sequence, await nextValueOf(session, sequence));
    column.nextValue = nextValues.get(sequence);
    if (column.nextValue !== undefined) column.autoIncrement = true;
  }
}
