import { findPersonalColumns } from '../../discover/personal/personal-columns.js';
import type { Samples } from '../../discover/samples.js';
import type { RowSettings } from '../../model/job.js';
import { cyclesOf, describeLink, joinedColumns } from '../../model/link.js';
import type { Hop } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Walk } from '../../model/walk.js';
import { NameResolver } from '../../reflect/name-resolver.js';
import { countSelected, type Selection, type TableSelection } from '../../subset/walk/selection.js';
import { groupBy } from '../../util/group-by.js';
import type { Origins, Plan, PlannedLink } from './types.js';

/** This holds the number of chosen rows by table id. */
export type Counts = Map<string, number>;

export async function countTables({ tables }: Selection, source: Source): Promise<Counts> {
  const counts: Counts = new Map();
  for (const chosen of tables.values()) counts.set(chosen.table.id, await countSelected(chosen, source));
  return counts;
}

/** The walk counts only the rows whose ids it collects. The rest came as a leaf table's children, or as a whole table. */
export function originsOf({ origins, through }: TableSelection, rows: number): Origins {
  const uncounted = rows - Object.values(origins).reduce((sum, count) => sum + count);
  const way = through ? 'children' : 'whole';
  return { ...origins, [way]: origins[way] + uncounted };
}

/** Says why a table gets no rows. `note` is what the run would say, which it does only at or below the roots. */
export function whyEmpty(table: Table, { graph, disconnected }: Walk, counts: Counts, note?: string): string {
  if (graph.excluded.has(table)) return 'it is in excluded_tables';
  if (table.counted && table.estimatedRows === 0) return 'it is empty in the source';
  if (note) return note;
  if (disconnected.has(table)) return 'no link joins it to a root; passthrough_tables would copy it';
  const hasChosenParents = graph.toChildren.some((link) => link.child === table && counts.get(link.parent.id));
  if (!hasChosenParents) return 'it is not below a root, and no chosen row points at it';
  return 'its parents bring no children, and no chosen row points at it; attached_tables would bring its rows';
}

/** Says how many rows each link brings, which link brings most, and which links form cycles. */
export function surveyLinks(selection: Selection, counts: Counts): Pick<Plan, 'links' | 'heaviest_link' | 'cycles'> {
  const { graph, outside } = selection.walk;
  const brought = new Map(selection.brought);
  for (const { table, through } of selection.tables.values()) {
    if (through) brought.set(through.edge, counts.get(table.id) ?? 0);
  }
  const byLink = groupBy(brought, ([edge]) => edge.link);
  const links = graph.links.map((link): PlannedLink => {
    const brings: Record<Hop['direction'], number> = { children: 0, parents: 0 };
    for (const [edge, rows] of byLink.get(link) ?? []) brings[edge.direction] += rows;
    const { child, columns, parent } = link.key;
    const planned = { name: describeLink(link), child, columns, parent, brings };
    // What `outside_parents` sets to NULL is counted in the plan's tables.
    if (!graph.nulled.includes(link) || outside.nullable.has(link)) return planned;
    return { ...planned, set_to_null: graph.preserved.includes(link) ? 'without_parent' : 'always' };
  });
  const weight = ({ brings }: PlannedLink): number => brings.children + brings.parents;
  const [heaviest] = links.filter((link) => weight(link) > 0).sort((a, b) => weight(b) - weight(a));
  const cycles = cyclesOf(graph.schema.tables, graph.links).map((tables) => tables.map(({ id }) => id));
  return heaviest ? { links, heaviest_link: heaviest, cycles } : { links, cycles };
}

/** Lists the copied columns that look personal and have no mask. One under `keep` has been thought about. */
export async function unmaskedColumns(
  { graph }: Walk,
  mask: RowSettings['mask'],
  { counts, samples }: { counts: Counts; samples: Samples },
): Promise<Plan['unmasked_columns']> {
  const names = new NameResolver(graph.schema, () => undefined);
  const joined = joinedColumns(graph.links.filter((link) => link.key.where === undefined));
  const named = mask.rules.flatMap(([pattern]) => names.anyColumns(pattern, 'mask'));
  // A column's rule also covers the columns that are linked to it.
  const ruled = new Set(named.flatMap(({ column }) => joined.get(column) ?? [column]));
  const copied = graph.schema.tables.filter((table) => counts.get(table.id));
  return (await findPersonalColumns(copied, samples))
    .filter(({ column }) => !ruled.has(column) && !graph.unread.has(column))
    .map(({ table, column, rule }) => ({ table: table.id, column: column.name, rule }));
}
