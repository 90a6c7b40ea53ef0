import type { Schema } from '../../model/schema.js';
import { doubleQuote } from '../sql/dialect.js';
import { counterFeatures, readNextValues } from './catalog/catalog-counters.js';
import { foreignKeysOf } from './catalog/catalog-links.js';
import { CATALOG_QUERIES, type CatalogRows } from './catalog/catalog-queries.js';
import { WITH_TABLES } from './catalog/catalog-sql.js';
import { tablesByOid } from './catalog/catalog-tables.js';
import { textArray } from './quoter.js';
import type { PostgresSession } from './session.js';
import { markHypertables } from './timescale/hypertables.js';

/** Makes a query blind to some schemas. Its WITH queries hide the catalog and the tables of the same names. */
function blindTo(schemas: string[], sql: string): string {
  if (schemas.length === 0) return sql;
  const visible = `SELECT * FROM pg_catalog.pg_namespace WHERE nspname <> ALL (${textArray(schemas)})`;
  return `WITH pg_namespace AS (${visible}) SELECT * FROM (${WITH_TABLES} ${sql}) visible`;
}

/** Runs all the catalog's queries as one statement, so that they take one round trip and see one snapshot. */
async function readCatalogRows(session: PostgresSession, unlisted: string[]): Promise<CatalogRows> {
  const objects = blindTo(unlisted, CATALOG_QUERIES.objects);
  const namespaces = blindTo(unlisted, CATALOG_QUERIES.namespaces);
  const parts = Object.entries({ ...CATALOG_QUERIES, objects, namespaces }).map(
    ([name, sql]) => `(SELECT coalesce(json_agg(found), '[]') FROM (${sql}) found) AS ${doubleQuote(name)}`,
  );
  const [rows] = await session.records<CatalogRows>(`${WITH_TABLES} SELECT ${parts.join(', ')}`);
  return rows;
}

export function hasExtension({ objects }: Pick<Schema, 'objects'>, extension: string): boolean {
  return objects.some(({ kind, name }) => kind === 'extension' && name === extension);
}

/** Reads the schema of the database that the session is connected to. Of `unlisted` schemas it gives only tables. */
export async function readCatalog(session: PostgresSession, unlisted: string[] = []): Promise<Schema> {
  const rows = await readCatalogRows(session, unlisted);
  const tables = tablesByOid(rows);
  if (hasExtension(rows, 'timescaledb')) await markHypertables(session, [...tables.values()]);
  const counters = rows.counters.filter(({ schema }) => !unlisted.includes(schema));
  for (const [counter, nextValue] of await readNextValues(counters, session)) {
    const column = tables.get(counter.owner)?.columns.find(({ name }) => name === counter.column);
    if (column?.autoIncrement) column.nextValue = nextValue;
  }
  return {
    engine: 'postgres',
    defaultSchema: 'public',
    namespaces: rows.namespaces.map(({ name }) => name),
    tables: [...tables.values()],
    foreignKeys: foreignKeysOf(rows.links, tables),
    objects: [...rows.objects, ...counterFeatures(counters)],
  };
}
