import { messageOf } from '../../model/errors.js';
import { emptySchema, type Schema, type Table } from '../../model/schema.js';
import type { SqliteSession } from './connect.js';
import { readCounters } from './counters.js';
import { type Entry, entriesOf, folded, hasNoOwnRows, hasTable } from './entries.js';
import { readLinks } from './links.js';
import { type DescribedTable, readTable, type TableFacts } from './table.js';

export interface Catalog {
  schema: Schema;
  entries: Entry[];
  /** The numbers that the application keeps in the file's header, where they are set. */
  pragmas: Map<string, number>;
}

function readStatistics(session: SqliteSession): Map<string, number> {
  if (!hasTable(session, 'sqlite_stat1')) return new Map();
  const analyzed = session.records<{ tbl: string; rows: number }>(
    'SELECT tbl, max(CAST(stat AS INTEGER)) AS rows FROM main.sqlite_stat1 GROUP BY 1',
  );
  return new Map(analyzed.map(({ tbl, rows }) => [tbl, rows]));
}

function readPragmas(session: SqliteSession): Map<string, number> {
  const pragmas = new Map<string, number>();
  for (const name of ['user_version', 'application_id']) {
    const value = Number(session.database.pragma(`main.${name}`, { simple: true }));
    if (value !== 0) pragmas.set(name, value);
  }
  return pragmas;
}

/** `created` has the tables that a load has just made in this file. */
export function readCatalog(session: SqliteSession, created: Table[] = []): Catalog {
  const facts: TableFacts = {
    statistics: readStatistics(session),
    counters: readCounters(session),
    created: new Map(created.map((table) => [table.name, table])),
  };
  const schema = emptySchema('sqlite', 'main');
  const described: DescribedTable[] = [];
  const entries = entriesOf(session).filter((entry) => {
    if (entry.type === 'index') return true;
    if (entry.type !== 'table' || hasNoOwnRows(entry)) {
      schema.objects.push({ kind: entry.type === 'table' ? 'virtual table' : entry.type, name: entry.name });
      return true;
    }
    try {
      described.push(readTable(session, entry, facts));
      return true;
    } catch (error) {
      if (!/no such module/.test(messageOf(error))) throw error;
      if (session.side === 'source') {
        session.context.warn(`The virtual table ${entry.name} is left out. ${messageOf(error)}`);
      }
      return false;
    }
  });
  described.sort((a, b) => (a.table.name < b.table.name ? -1 : 1));
  schema.tables = described.map(({ table }) => table);
  const byName = new Map(schema.tables.map((table) => [folded(table.name), table]));
  schema.foreignKeys = described.flatMap(({ table, text }) => readLinks(session, table, text, byName));
  schema.objects.push(...described.flatMap(({ objects }) => objects));
  const pragmas = readPragmas(session);
  for (const name of pragmas.keys()) schema.objects.push({ kind: 'pragma', name });
  return { schema, entries, pragmas };
}
