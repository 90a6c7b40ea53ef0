import type { Graph } from '../../model/graph.js';
import type { RowSettings } from '../../model/job.js';
import { arrayColumnOf, downward, type Link } from '../../model/link.js';
import type { Column, Table } from '../../model/schema.js';
import type { Outside } from '../../model/walk.js';
import { reachable } from '../../util/graph-algorithms.js';
import { groupBy } from '../../util/group-by.js';

/**
 * Compiles `outside_parents`. Under `null` and `fail`, a nullable link into a table at or below the targets is not
 * followed up, so the graph that is returned has it among those that keep their value only beside their parent.
 */
export function compileOutside(
  rule: RowSettings['outsideParents'],
  targets: Table[],
  graph: Graph,
): { outside: Outside; graph: Graph } {
  const tables = reachable(targets, downward(graph.toChildren));
  const nullable = new Map<Link, Column[]>();
  const outside: Outside = { tables, nullable, fails: rule === 'fail' };
  if (rule === undefined) return { outside, graph };

  const linksFrom = groupBy(graph.links, (link) => link.child);
  const referenced = new Set(graph.links.flatMap((link) => link.parentColumns));
  for (const link of graph.toParents.filter(({ parent }) => tables.has(parent))) {
    const columns = columnsToNull(link, linksFrom.get(link.child) ?? [], referenced);
    if (columns.length > 0) nullable.set(link, columns);
  }
  const toParents = graph.toParents.filter((link) => !nullable.has(link));
  const nulled = [...graph.nulled, ...nullable.keys()];
  const preserved = [...graph.preserved, ...nullable.keys()];
  return { outside, graph: { ...graph, toParents, nulled, preserved } };
}

/** Returns the columns in which a NULL cuts the link, or none if it cannot be cut without harm to other rows. */
function columnsToNull(link: Link, tableLinks: Link[], referenced: Set<Column>): Column[] {
  const nullable = link.columns.filter((column) => column.nullable && !column.generated && !referenced.has(column));
  const array = arrayColumnOf(link);
  if (array) return nullable.filter((column) => column === array);
  if (link.key.matchFull) return nullable.length === link.columns.length ? nullable : [];
  // One NULL is enough, so the row keeps its period, and a column that other links need too, such as a tenant's id.
  const spared = new Set(tableLinks.filter((other) => other !== link).flatMap((other) => other.columns));
  const period = link.key.period ? link.columns.at(-1) : undefined;
  const enough = nullable.filter((column) => !spared.has(column) && column !== period);
  return enough.length > 0 ? enough : nullable;
}
