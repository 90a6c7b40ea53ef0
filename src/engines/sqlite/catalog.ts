import { messageOf } from '../../model/errors.js';
import { emptySchema, type Schema, type Table } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import { readFunctions } from './application-calls.js';
import { type ApplicationParts, noApplicationParts } from './application-parts.js';
import type { SqliteSession } from './connect.js';
import { HIGHEST_ROWID, readCounters } from './counters.js';
import { type Entry, entriesOf, folded, hasNoOwnRows, hasTable, isFullText } from './entries.js';
import { findApplicationTokenizer } from './full-text.js';
import { readLinks } from './links.js';
import { type DescribedTable, readTable, type TableFacts } from './table.js';

export interface Catalog {
  schema: Schema;
  entries: Entry[];
  /** The numbers that the application keeps in the file's header, where they are set. */
  pragmas: Map<string, number>;
  /** The last number that each AUTOINCREMENT table has used. */
  counters: Map<Table, bigint>;
  /** What the tables owe to the application, by their folded names. */
  parts: Map<string, ApplicationParts>;
  /** The tables that a query can read only through a stand-in. */
  obstructed: DescribedTable[];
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

function countersOf(described: DescribedTable[]): Map<Table, bigint> {
  const counters = new Map<Table, bigint>();
  for (const { table } of described.filter(({ text }) => text.autoIncrement)) {
    const next = table.columns.find((column) => column.autoIncrement)?.nextValue;
    if (next !== '1') counters.set(table, next === undefined ? HIGHEST_ROWID : BigInt(next) - 1n);
  }
  return counters;
}

function warnOfMissingModule(session: SqliteSession, { name }: Entry, all: Entry[], error: unknown): void {
  const storage = all.filter((entry) => entry.type === 'table' && entry.name.startsWith(`${name}_`));
  const names = storage.map((entry) => entry.name).join(', ');
  const rest = storage.length > 0 ? ` Tables that may hold its data are taken for ordinary ones: ${names}.` : '';
  session.context.warn(`The virtual table ${name} is left out. ${messageOf(error)}.${rest}`);
}

/** Throws if SQLite lacks the table's module. */
function describeRowless(session: SqliteSession, entry: Entry): ApplicationParts {
  if (isFullText(entry)) return findApplicationTokenizer(entry);
  session.records("SELECT 1 FROM pragma_table_xinfo(?, 'main')", entry.name);
  return noApplicationParts(entry);
}

/** `created` has the tables that a load has just made in this file. */
export function readCatalog(session: SqliteSession, created: Table[] = []): Catalog {
  const all = entriesOf(session);
  const facts: TableFacts = {
    statistics: readStatistics(session),
    counters: readCounters(session),
    created: new Map(created.map((table) => [table.name, table])),
    indexEntries: groupBy(
      all.filter(({ type }) => type === 'index'),
      (entry) => folded(entry.tbl_name),
    ),
    functions: readFunctions(session),
  };
  const schema = emptySchema('sqlite', 'main');
  const described: DescribedTable[] = [];
  const parts = new Map<string, ApplicationParts>();
  const missing = new Set<Entry>();
  for (const entry of all) {
    const { type, name } = entry;
    if (type === 'view' || type === 'trigger') schema.objects.push({ kind: type, name });
    if (type !== 'table') continue;
    try {
      if (hasNoOwnRows(entry)) {
        parts.set(folded(name), describeRowless(session, entry));
        schema.objects.push({ kind: 'virtual table', name });
      } else {
        const table = readTable(session, entry, facts);
        parts.set(folded(name), table.parts);
        described.push(table);
      }
    } catch (error) {
      if (!/no such module/.test(messageOf(error))) throw error;
      if (session.side === 'source') warnOfMissingModule(session, entry, all, error);
      missing.add(entry);
    }
  }
  described.sort((a, b) => (a.table.name < b.table.name ? -1 : 1));
  schema.tables = described.map(({ table }) => table);
  const byName = new Map(schema.tables.map((table) => [folded(table.name), table]));
  schema.foreignKeys = described.flatMap(({ table, text }) => readLinks(session, table, text, byName));
  schema.objects.push(...described.flatMap(({ objects }) => objects));
  const pragmas = readPragmas(session);
  for (const name of pragmas.keys()) schema.objects.push({ kind: 'pragma', name });
  const entries = all.filter((entry) => !missing.has(entry));
  const obstructed = described.filter(({ isObstructed }) => isObstructed);
  return { schema, entries, pragmas, counters: countersOf(described), parts, obstructed };
}
