import type { Schema } from '../../model/schema.js';
import { doubleQuote } from '../sql/dialect.js';
import { counterFeatures, readNextValues } from './catalog/catalog-counters.js';
import { foreignKeysOf } from './catalog/catalog-links.js';
import { CATALOG_QUERIES, type CatalogRows } from './catalog/catalog-queries.js';
import { WITH_TABLES } from './catalog/catalog-sql.js';
import { tablesByOid } from './catalog/catalog-tables.js';
import type { PostgresSession } from './session.js';

/** Runs all the catalog's queries as one statement, so that they take one round trip and see one snapshot. */
async function readCatalogRows(session: PostgresSession): Promise<CatalogRows> {
  const parts = Object.entries(CATALOG_QUERIES).map(
    ([name, sql]) => `(SELECT coalesce(json_agg(found), '[]') FROM (${sql}) found) AS ${doubleQuote(name)}`,
  );
  const [rows] = await session.records<CatalogRows>(`${WITH_TABLES} SELECT ${parts.join(', ')}`);
  return rows;
}

/** Reads the schema of the database that the session is connected to. */
export async function readCatalog(session: PostgresSession): Promise<Schema> {
  const rows = await readCatalogRows(session);
  const tables = tablesByOid(rows);
  for (const [counter, nextValue] of await readNextValues(rows.counters, session)) {
    const column = tables.get(counter.owner)?.columns.find(({ name }) => name === counter.column);
    if (column?.autoIncrement) column.nextValue = nextValue;
  }
  return {
    engine: 'postgres',
    defaultSchema: 'public',
    namespaces: rows.namespaces.map(({ name }) => name),
    tables: [...tables.values()],
    foreignKeys: foreignKeysOf(rows.links, tables),
    objects: [...rows.objects, ...counterFeatures(rows.counters)],
  };
}
