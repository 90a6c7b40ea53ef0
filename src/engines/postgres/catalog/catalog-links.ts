import type { ForeignKey, LinkAction, Table } from '../../../model/schema.js';
import { groupBy } from '../../../util/group-by.js';
import { escapeText, quoter } from '../quoter.js';
import { namesOf, newerColumn, rootOf } from './catalog-sql.js';

const ACTIONS: Record<string, LinkAction> = {
  a: 'NO ACTION',
  r: 'RESTRICT',
  c: 'CASCADE',
  n: 'SET NULL',
  d: 'SET DEFAULT',
};

type Partition = { schema: string; name: string };

/** A foreign key of pg_constraint. Where an end is a partition, `child` or `parent` is the oid of its whole table. */
export interface CatalogLink extends Pick<ForeignKey, 'name' | 'columns' | 'parentColumns'> {
  child: number;
  parent: number;
  onDelete: string;
  onDeleteColumns: string[];
  onUpdate: string;
  deferral: ForeignKey['deferral'] | null;
  matchFull: boolean;
  period: boolean | null;
  /** The partition that it is declared on, unless it is declared on the whole table. */
  partition: Partition | null;
}

const SET_COLUMNS = `ARRAY(SELECT jsonb_array_elements_text(${newerColumn('k', 'confdelsetcols')})::int2)`;

export const LINKS = `SELECT conname AS name, ${rootOf('conrelid')} AS child, ${rootOf('confrelid')} AS parent,
    ${namesOf('conrelid', 'conkey')} AS columns, ${namesOf('confrelid', 'confkey')} AS "parentColumns",
    confdeltype AS "onDelete", confupdtype AS "onUpdate", confmatchtype = 'f' AS "matchFull",
    CASE WHEN confdeltype IN ('n', 'd') THEN ${namesOf('conrelid', SET_COLUMNS)} ELSE '{}' END AS "onDeleteColumns",
    CASE WHEN cardinality(conkey) > 1 THEN ${newerColumn('k', 'conperiod')} END AS period,
    CASE WHEN condeferred THEN 'deferred' WHEN condeferrable THEN 'immediate' END AS deferral,
    CASE WHEN relispartition THEN json_build_object('schema', nspname, 'name', relname) END AS partition
  FROM pg_constraint k JOIN pg_class c ON c.oid = conrelid JOIN pg_namespace n ON n.oid = relnamespace
  WHERE contype = 'f' AND conparentid = 0 ORDER BY conname, nspname, relname`;

function toForeignKey(link: CatalogLink, child: Table, parent: Table): ForeignKey {
  const { name, columns, parentColumns, onDeleteColumns } = link;
  const setsSome = onDeleteColumns.length > 0 && onDeleteColumns.length < columns.length;
  return {
    name,
    origin: 'declared',
    child: child.id,
    columns,
    parent: parent.id,
    parentColumns,
    onDelete: ACTIONS[link.onDelete],
    onDeleteColumns: setsSome ? onDeleteColumns : undefined,
    onUpdate: ACTIONS[link.onUpdate],
    deferral: link.deferral ?? undefined,
    // On one column, MATCH FULL means what the default does.
    matchFull: (link.matchFull && columns.length > 1) || undefined,
    period: link.period || undefined,
  };
}

/** The partitions that declare a link, in a fixed order. There are none if the whole table declares it. */
function partitionsOf(declarations: CatalogLink[]): Partition[] {
  const partitions = new Map<string, Partition>();
  for (const { partition } of declarations) {
    if (!partition) return [];
    partitions.set(quoter.tableName(partition), partition);
  }
  return [...partitions].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, partition]) => partition);
}

/** SQL that is true of the rows of some partitions, which may have partitions of their own. */
function isStoredIn(partitions: Partition[]): string {
  const names = partitions.map((partition) => escapeText(quoter.tableName(partition)));
  return `tableoid IN (SELECT relid FROM unnest(ARRAY[${names.join(', ')}]::regclass[]) part, pg_partition_tree(part))`;
}

/**
 * A link that partitions declare counts once, and for their whole table. Only where they link the same columns to
 * different parents does each link count for its own partitions' rows.
 */
export function foreignKeysOf(links: CatalogLink[], tables: Map<number, Table>): ForeignKey[] {
  const byEnds = groupBy(links, (link) => JSON.stringify([link.child, link.columns, link.parent, link.parentColumns]));
  const found: { key: ForeignKey; partitions: Partition[] }[] = [];
  for (const declarations of byEnds.values()) {
    const [link] = declarations;
    const child = tables.get(link.child);
    const parent = tables.get(link.parent);
    if (child && parent) found.push({ key: toForeignKey(link, child, parent), partitions: partitionsOf(declarations) });
  }
  const byColumns = groupBy(found, ({ key }) => JSON.stringify([key.child, key.columns.toSorted()]));
  for (const rivals of byColumns.values()) {
    const parents = new Set(rivals.map(({ key }) => key.parent));
    const places = new Set(rivals.map(({ partitions }) => JSON.stringify(partitions)));
    if (parents.size === 1 || places.size === 1) continue;
    for (const { key, partitions } of rivals) {
      if (partitions.length === 0) continue;
      key.partitions = partitions;
      key.where = isStoredIn(partitions);
    }
  }
  return found.map(({ key }) => key);
}
