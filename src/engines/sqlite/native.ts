import type { Definition } from '../../model/engine.js';
import { doubleQuote as quote } from '../sql/dialect.js';
import type { Catalog } from './catalog.js';
import type { SqliteSession } from './connect.js';
import { counterDefinitions, readCounters } from './counters.js';
import { hasNoOwnRows, isFullText, same } from './entries.js';

/** The source's own statements, and what brings its counters and full-text indexes up to date. */
export function definitionsOf(session: SqliteSession, { schema, entries, pragmas }: Catalog): Definition[] {
  const idOf = (name: string): string | undefined => schema.tables.find((table) => same(table.name, name))?.id;
  const definitions = entries.flatMap((entry): Definition[] => {
    const { type: kind, name, sql } = entry;
    const table = idOf(entry.tbl_name);
    if (kind !== 'table') return [{ phase: kind === 'index' ? 'index' : 'object', kind, name, table, sql }];
    const created: Definition = { phase: table ? 'table' : 'setup', kind, name, table, sql };
    if (!hasNoOwnRows(entry) || !isFullText(entry)) return [created];
    if (/content\s*=\s*(''|""|[,)])/i.test(sql)) {
      session.context.warn(`The full-text table ${name} keeps no text, so its copy is empty.`);
      return [created];
    }
    return [
      created,
      { phase: 'object', kind: 'rebuild', name, sql: `INSERT INTO ${quote(name)} (${quote(name)}) VALUES ('rebuild')` },
    ];
  });
  const counters = readCounters(session);
  const positions = schema.tables.flatMap((table) => {
    const last = counters.get(table.name);
    return last === undefined ? [] : counterDefinitions(table, last);
  });
  const settings = [...pragmas].map(
    ([name, value]): Definition => ({ phase: 'setup', kind: 'pragma', name, sql: `PRAGMA ${name} = ${value}` }),
  );
  // A full-text index may be built over a view, so it is filled last.
  const [rebuilds, others] = [true, false].map((wanted) =>
    definitions.filter(({ kind }) => (kind === 'rebuild') === wanted),
  );
  return [...settings, ...others, ...rebuilds, ...positions];
}
