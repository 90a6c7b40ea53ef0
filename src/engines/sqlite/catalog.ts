import { messageOf } from '../../model/errors.js';
import { emptySchema, type Schema, type Table } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import { readFunctions } from './application-calls.js';
import { type ApplicationParts, noApplicationParts } from './application-parts.js';
import type { SqliteSession } from './connect.js';
import { HIGHEST_ROWID, readCounters } from './counters.js';
import { type Entry, entriesOf, folded, hasNoOwnRows, hasTable, isFullText } from './entries.js';
import { findApplicationTokenizer } from './full-text.js';
import { readLinks } from './read-links.js';
import { type DescribedTable, readTable, type TableFacts } from './read-table.js';

/** A catalog holds a file's schema, and what else is needed to read the file and to copy its DDL. */
export interface Catalog {
  schema: Schema;
  entries: Entry[];
  /** The application keeps these numbers in the file's header. Only those that are set are listed. */
  pragmas: Map<string, number>;
  /** This holds the last number that each AUTOINCREMENT table has used. */
  counters: Map<Table, bigint>;
  /** This says what each table needs from its application, by the table's folded name. */
  parts: Map<string, ApplicationParts>;
  /** A query can read these tables only through a stand-in. */
  needingStandIns: DescribedTable[];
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

function missingModuleWarning({ name }: Entry, all: Entry[], error: unknown): string {
  const storage = all.filter((entry) => entry.type === 'table' && entry.name.startsWith(`${name}_`));
  const names = storage.map((entry) => entry.name).join(', ');
  const rest = storage.length > 0 ? ` Tables that may hold its data are taken for ordinary ones: ${names}.` : '';
  return `The virtual table ${name} is left out. ${messageOf(error)}.${rest}`;
}

/** Describes a virtual table that has no rows of its own. Throws if SQLite lacks the table's module. */
function describeRowless(session: SqliteSession, entry: Entry): ApplicationParts {
  if (isFullText(entry)) return findApplicationTokenizer(entry);
  session.records("SELECT 1 FROM pragma_table_xinfo(?, 'main')", entry.name);
  return noApplicationParts(entry);
}

function readFacts(session: SqliteSession, entries: Entry[], created: Table[]): TableFacts {
  const indexes = entries.filter(({ type }) => type === 'index');
  return {
    statistics: readStatistics(session),
    counters: readCounters(session),
    created: new Map(created.map((table) => [table.name, table])),
    indexEntries: groupBy(indexes, (entry) => folded(entry.tbl_name)),
    functions: readFunctions(session),
  };
}

interface DescribedEntries {
  /** These are all the entries but for virtual tables whose module SQLite lacks. */
  entries: Entry[];
  /** These are the tables that have rows of their own, sorted by name. */
  described: DescribedTable[];
  parts: Catalog['parts'];
  objects: Schema['objects'];
}

function describeEntries(session: SqliteSession, created: Table[]): DescribedEntries {
  const all = entriesOf(session);
  const facts = readFacts(session, all, created);
  const found: DescribedEntries = { entries: [], described: [], parts: new Map(), objects: [] };
  for (const entry of all) {
    const { type, name } = entry;
    try {
      if (type === 'view' || type === 'trigger') {
        found.objects.push({ kind: type, name });
      } else if (type === 'table' && hasNoOwnRows(entry)) {
        found.parts.set(folded(name), describeRowless(session, entry));
        found.objects.push({ kind: 'virtual table', name });
      } else if (type === 'table') {
        const table = readTable(session, entry, facts);
        found.parts.set(folded(name), table.parts);
        found.described.push(table);
      }
      found.entries.push(entry);
    } catch (error) {
      if (!/no such module/.test(messageOf(error))) throw error;
      if (session.side === 'source') session.context.warn(missingModuleWarning(entry, all, error));
    }
  }
  found.described.sort((a, b) => (a.table.name < b.table.name ? -1 : 1));
  return found;
}

/** Reads a file's catalog. `created` has the tables that a load has just made in this file. */
export function readCatalog(session: SqliteSession, created: Table[] = []): Catalog {
  const { entries, described, parts, objects } = describeEntries(session, created);
  const schema = emptySchema('sqlite', 'main');
  schema.tables = described.map(({ table }) => table);
  const byName = new Map(schema.tables.map((table) => [folded(table.name), table]));
  schema.foreignKeys = described.flatMap((child) => readLinks(session, child, byName));
  schema.objects = [...objects, ...described.flatMap((table) => table.objects)];
  const pragmas = readPragmas(session);
  for (const name of pragmas.keys()) schema.objects.push({ kind: 'pragma', name });
  const needingStandIns = described.filter(({ needsStandIn }) => needsStandIn);
  return { schema, entries, pragmas, counters: countersOf(described), parts, needingStandIns };
}
