import type { DdlStatement } from '../../model/ddl.js';
import type { Catalog } from './catalog.js';
import type { SqliteSession } from './connect.js';
import { counterDefinitions } from './counters.js';
import { type Entry, folded, isFullText } from './entries.js';
import { fullTextDefinitions } from './full-text.js';

function definitionOf(entry: Entry, table: string | undefined, { parts }: Catalog): DdlStatement[] {
  const { type: kind, name } = entry;
  const own = parts.get(folded(entry.tbl_name));
  if (kind === 'index') {
    const sql = own?.indexes.has(name) ? own.indexes.get(name) : entry.sql;
    return sql === undefined ? [] : [{ phase: 'index', kind, name, table, sql }];
  }
  if (kind !== 'table') return [{ phase: 'object', kind, name, table, sql: entry.sql }];
  const created: DdlStatement = { phase: table ? 'table' : 'setup', kind, name, table, sql: own?.plain ?? entry.sql };
  if (own && own.whole !== own.plain) created.options = own.whole;
  return [created];
}

/** Returns the source's own DDL, and the statements that bring its counters and full-text indexes up to date. */
export function definitionsOf(session: SqliteSession, catalog: Catalog): DdlStatement[] {
  const { schema, entries, pragmas, parts } = catalog;
  const ids = new Map(schema.tables.map((table) => [folded(table.name), table.id]));
  const statements = entries.flatMap((entry) => definitionOf(entry, ids.get(folded(entry.tbl_name)), catalog));
  const lost = [...parts.values()].flatMap((own) => own.lost);
  if (lost.length > 0) {
    session.context.warn(
      `Not carried, for lack of the application's own functions, collations or tokenizers: ${lost.join('; ')}.`,
    );
  }
  const settings = [...pragmas].map(
    ([name, value]): DdlStatement => ({ phase: 'setup', kind: 'pragma', name, sql: `PRAGMA ${name} = ${value}` }),
  );
  // A full-text index may be built over a view, so it is filled after all the statements.
  const fullText = entries.filter(isFullText).flatMap((entry) => fullTextDefinitions(session, entry));
  const counters = [...catalog.counters].flatMap(([table, last]) => counterDefinitions(table, last));
  return [...settings, ...statements, ...fullText, ...counters];
}
