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

/**
 * This is a foreign key in pg_constraint. Where an end is a partition, `child` or `parent` is the oid of its whole
 * table.
 */
export interface CatalogLink extends Pick<ForeignKey, 'name' | 'columns' | 'parentColumns'> {
  child: number;
  parent: number;
  onDelete: string;
  onDeleteColumns: string[];
  onUpdate: string;
  deferral: ForeignKey['deferral'] | null;
  matchFull: boolean;
  period: boolean | null;
  /** This is the partition that declares the key, or null if the whole table does. */
  partition: Partition | null;
}

/** This expression gives the column numbers in ON DELETE SET NULL (…), which came with PostgreSQL 15. */
const SET_COLUMNS = `ARRAY(SELECT jsonb_array_elements_text(${newerColumn('k', 'confdelsetcols')})::int2)`;

/** This query gives a `CatalogLink` for each foreign key, less the copies that the server makes for partitions. */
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

/** Returns the partitions that declare a link, in a fixed order. There are none if the whole table declares it. */
function partitionsOf(declarations: CatalogLink[]): Partition[] {
  const partitions = new Map<string, Partition>();
  for (const { partition } of declarations) {
    if (!partition) return [];
    partitions.set(quoter.tableName(partition), partition);
  }
  return [...partitions].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, partition]) => partition);
}

/** Returns SQL that is true of the rows of some partitions, which may have partitions of their own. */
function isStoredIn(partitions: Partition[]): string {
  const names = partitions.map((partition) => escapeText(quoter.tableName(partition)));
  return `tableoid IN (SELECT relid FROM unnest(ARRAY[${names.join(', ')}]::regclass[]) part, pg_partition_tree(part))`;
}

interface DeclaredKey {
  key: ForeignKey;
  partitions: Partition[];
}

/** Where partitions link the same columns to different parents, this limits each link to its own partitions' rows. */
function limitToPartitions(onSameColumns: DeclaredKey[]): void {
  const parents = new Set(onSameColumns.map(({ key }) => key.parent));
  const places = new Set(onSameColumns.map(({ partitions }) => JSON.stringify(partitions)));
  if (parents.size === 1 || places.size === 1) return;
  for (const { key, partitions } of onSameColumns) {
    if (partitions.length === 0) continue;
    key.partitions = partitions;
    key.where = isStoredIn(partitions);
  }
}

/** Builds the foreign keys. One that several partitions declare counts once, and as a rule for their whole table. */
export function foreignKeysOf(links: CatalogLink[], tables: Map<number, Table>): ForeignKey[] {
  const byEnds = groupBy(links, (link) => JSON.stringify([link.child, link.columns, link.parent, link.parentColumns]));
  const found: DeclaredKey[] = [];
  for (const declarations of byEnds.values()) {
    const [link] = declarations;
    const child = tables.get(link.child);
    const parent = tables.get(link.parent);
    if (child && parent) found.push({ key: toForeignKey(link, child, parent), partitions: partitionsOf(declarations) });
  }
  const byColumns = groupBy(found, ({ key }) => JSON.stringify([key.child, key.columns.toSorted()]));
  for (const onSameColumns of byColumns.values()) limitToPartitions(onSameColumns);
  return found.map(({ key }) => key);
}
