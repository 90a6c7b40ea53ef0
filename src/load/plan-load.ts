import type { Destination, LoadPlan } from '../model/destination.js';
import type { Engine } from '../model/engine.js';
import { throwIfAny } from '../model/errors.js';
import type { Extraction } from '../model/extraction.js';
import type { LoadSettings } from '../model/job.js';
import { type Link, linksOf } from '../model/link.js';
import type { Table } from '../model/schema.js';
import { createPlanOf, type SchemaMapping, type TargetSchema } from '../translate/target-schema.js';
import { matchExisting } from './match-existing.js';

/**
 * `create`: the destination has no tables, or under `schema: existing` no rows in the way. `replace` and `merge` are as
 * in `on_existing`. `clear`: every table stays, and loses its rows first.
 */
export type Mode = 'create' | 'replace' | 'merge' | 'clear';

export interface Arrangement {
  plan: LoadPlan;
  mapping: SchemaMapping;
  /** The constraints that have to hold when the load ends. */
  links: Link[];
}

/** The destination's own links that a load can break, between the tables as the load knows them. */
function linksTouching({ schema }: Destination, written: Table[], emptied: Table[]): Link[] {
  const isAmong = (tables: Table[], { columns }: Table): Table | undefined =>
    tables.find((table) => table.columns === columns);
  return linksOf(schema.tables, schema.foreignKeys).flatMap((link) => {
    const child = isAmong(written, link.child);
    return child || isAmong(emptied, link.parent) ? [{ ...link, child: child ?? link.child }] : [];
  });
}

/** Decides which tables are made, kept and emptied. */
export function arrange(
  extraction: Extraction,
  targetSchema: TargetSchema,
  destination: Destination,
  { mode, settings, engine }: { mode: Mode; settings: LoadSettings; engine: Engine },
): Arrangement {
  const useExisting = settings.schema === 'existing';
  const replace = mode === 'replace' && !useExisting;
  const existing = matchExisting(
    extraction,
    targetSchema,
    replace ? { ...destination.schema, tables: [] } : destination.schema,
    engine,
  );
  const { mistakes } = existing;

  const missing = extraction.tables.filter(({ table }) => !existing.tables.has(table));
  for (const { table, expectedRows } of useExisting ? missing : []) {
    if (expectedRows !== 0) {
      mistakes.push(`destination: has no table ${table.id}. Run its migrations, or list it in excluded_tables.`);
    }
  }
  const created = useExisting ? [] : missing.flatMap(({ table }) => targetSchema.tables.get(table) ?? []);

  const matched = (keep: (data: Extraction['tables'][number]) => boolean): Table[] =>
    extraction.tables.filter(keep).flatMap(({ table }) => existing.tables.get(table) ?? []);
  const getsRows = matched(({ expectedRows }) => expectedRows !== 0);
  let empty =
    mode === 'replace'
      ? matched(({ table, expectedRows }) => expectedRows !== 0 || !extraction.disconnected.has(table))
      : [];
  if (mode === 'clear') {
    const all = matched(() => true);
    empty = [
      ...all,
      ...destination.schema.tables.filter(({ columns }) => !all.some((table) => table.columns === columns)),
    ];
  }
  const reuse = [...new Set([...getsRows, ...empty])];
  for (const { id, foreign, nonTransactional } of reuse) {
    if (foreign) {
      mistakes.push(
        `destination: ${id} keeps rows on another server, which is never written. Replace the destination.`,
      );
    } else if (nonTransactional) {
      mistakes.push(
        `destination: ${id} has no transactions, so a failed load could not be undone. Convert it, or replace the destination.`,
      );
    }
  }
  throwIfAny(mistakes);

  const orphaned = [...extraction.links].flatMap(([link, { dangling }]) => (dangling === 'orphans' ? [link] : []));
  const own = linksTouching(destination, reuse, empty);
  const isOrphaned = (link: Link): boolean =>
    orphaned.some(({ columns }) =>
      columns.every((column) => link.columns.some((other) => other === existing.columns.get(column))),
    );
  const create = createPlanOf(targetSchema, created, orphaned, settings.constraints);
  const dangling = settings.constraints ? own.filter(isOrphaned) : own;
  const hasUserSql = settings.preConstraintSql.length + settings.postSubsetSql.length > 0;
  return {
    plan: { replace, create, reuse, empty, dangling, hasUserSql, allowTriggers: settings.allowTriggers },
    mapping: {
      tables: new Map([...(useExisting ? [] : targetSchema.tables), ...existing.tables]),
      columns: new Map([
        ...missing.flatMap(({ columns }) =>
          columns.map((column) => [column, targetSchema.columns.get(column) ?? column] as const),
        ),
        ...existing.columns,
      ]),
    },
    links: [
      ...create.links.filter((link) => !create.dangling.has(link)),
      ...own.filter((link) => !dangling.includes(link)),
    ],
  };
}
