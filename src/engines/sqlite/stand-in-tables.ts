import { DatabaseError, messageOf } from '../../model/errors.js';
import { doubleQuote as quote } from '../sql/dialect.js';
import type { Catalog } from './catalog.js';
import { SqliteSession } from './connect.js';
import { folded, isVirtual } from './entries.js';
import { contentTable } from './full-text.js';
import type { DescribedTable } from './read-table.js';
import { editSchema, replaceText } from './schema-edits.js';

/** Copies the snapshot into memory, where its schema can be edited. */
function inMemory(session: SqliteSession, names: string): SqliteSession {
  let image: Buffer;
  try {
    image = session.database.serialize();
  } catch (error) {
    throw new DatabaseError(
      `${names}: a WITHOUT ROWID table with one of its application's collations can be read only from a copy of ` +
        `the file in memory, which failed: ${messageOf(error)}. Have the application copy it to an ordinary table.`,
    );
  }
  // These bytes of the header say whether there is a write-ahead log, which memory cannot have.
  image.fill(1, 18, 20);
  return new SqliteSession(image, session);
}

/** Renders the temporary view or table that queries find in the place of the real one. */
function createStandIn(session: SqliteSession, { table, entry, parts }: DescribedTable): string {
  const name = quote(table.name);
  if (isVirtual(entry)) return `CREATE TEMP VIEW ${name} AS ${contentTable(session, entry).select}`;
  const fields = [...table.pseudoKey, ...table.columns].map((column) => {
    const field = quote(column.name);
    return `${field}${parts.collated.has(folded(column.name)) ? ' COLLATE BINARY' : ''} AS ${field}`;
  });
  const select = `SELECT ${fields.join(', ')} FROM main.${name}`;
  // The condition keeps a count from being taken off an index that cannot be opened.
  if (table.pseudoKey.length > 0) return `CREATE TEMP VIEW ${name} AS ${select} WHERE 1`;
  // The rows lie in the application's order, so a search among them would miss some. They can only be scanned.
  const key = table.primaryKey.map(quote).join(', ');
  const index = quote(`_subset_key_${table.name}`);
  return `CREATE TEMP TABLE ${name} AS ${select} NOT INDEXED; CREATE INDEX temp.${index} ON ${name} (${key})`;
}

/**
 * Hides each table that cannot be queried without its application behind one of the same name that can. These belong
 * to the connection, and nothing is written to the file. The session that is returned may be another one.
 */
export async function withStandIns(original: SqliteSession, catalog: Catalog): Promise<SqliteSession> {
  const withoutRowid = catalog.needingStandIns.filter(({ table }) => table.pseudoKey.length === 0);
  let session = original;
  if (withoutRowid.length > 0) session = inMemory(original, withoutRowid.map(({ table }) => table.id).join(', '));
  const edits = withoutRowid.map(({ entry, parts }) => replaceText(entry.name, entry.sql, parts.plain));
  await editSchema(session, edits);
  for (const table of catalog.needingStandIns) await session.executeBlocking(createStandIn(session, table));
  if (session !== original) session.database.pragma('query_only = ON');
  return session;
}
