import type { Graph } from '../../model/graph.js';
import type { RowSettings, Target } from '../../model/job.js';
import { downward } from '../../model/link.js';
import type { Condition } from '../../model/query.js';
import { rowIdOf, type Table } from '../../model/schema.js';
import type { Root, WalkEdge, WalkNode } from '../../model/walk.js';
import type { NameResolver } from '../../reflect/name-resolver.js';
import { orderGroups, reachable } from '../../util/graph-algorithms.js';
import { compare } from './compare.js';
import { orderingsOf, splitWhere } from './split-where.js';

/** The root that a target's `where` gives by itself, with the ORDER BY and LIMIT that it may end in. */
function rootOfWhere(target: Target, table: Table, setting: string, names: NameResolver): Root {
  if (target.where === undefined) return { where: [], order: [] };
  const { engine } = names.schema;
  const { condition, orderBy, bounds } = splitWhere(target.where, engine);
  // The target's other keys narrow the rows that its `where` has limited, so that limit has to come first.
  const isNarrowed = target.percent !== undefined || target.orderBy !== undefined;
  const order = orderBy === undefined ? [] : orderingsOf(orderBy, table, { engine, setting });
  if (bounds !== 'other' && !(bounds && isNarrowed)) {
    return { where: [{ kind: 'sql', sql: condition, setting }], order, ...bounds };
  }
  if (rowIdOf(table).some(({ pseudo }) => pseudo === 'digest')) {
    names.mistakes.push(
      `${setting}: ${table.id} has no key, so use the target's limit and order_by in place of this LIMIT.`,
    );
    return { where: [], order: [] };
  }
  return { where: [{ kind: 'sql', sql: target.where, setting, limited: true }], order };
}

function rootOf(target: Target, table: Table, setting: string, seed: string, names: NameResolver): Root {
  const { where, order, limit, offset } = rootOfWhere(target, table, `${setting}.where`, names);
  const column = target.equals && names.column(table, target.equals.column, setting);
  if (column && target.equals) {
    const condition = compare(column, '=', [target.equals.value]);
    if (typeof condition === 'string') names.mistakes.push(`${setting}: ${condition}`);
    else where.push(condition);
  }
  if (target.percent !== undefined) where.push({ kind: 'sample', percent: target.percent, seed });
  if (target.orderBy !== undefined) {
    order.unshift(
      ...orderingsOf(target.orderBy, table, { engine: names.schema.engine, setting: `${setting}.order_by` }),
    );
  }
  const limits = [limit, target.limit].filter((bound) => bound !== undefined);
  return {
    where,
    order: [...order, { kind: 'key' }],
    limit: limits.length > 0 ? Math.min(...limits) : undefined,
    offset,
  };
}

/** The stops and steps that take the targets' roots and the children below them. */
export function compileTargets(
  settings: RowSettings,
  graph: Graph,
  filterOf: (table: Table) => Condition[],
  names: NameResolver,
): { nodes: WalkNode[]; edges: WalkEdge[] } {
  const nodes = new Map<Table, WalkNode>();
  const nodeAt = (table: Table): WalkNode => {
    const node = nodes.get(table) ?? { table, roots: [] };
    nodes.set(table, node);
    return node;
  };
  for (const [index, target] of settings.targets.entries()) {
    const setting = target.equals ? '--row' : `initial_targets[${index}]`;
    const table = names.table(target.table, target.equals ? setting : `${setting}.table`);
    if (!table) continue;
    if (graph.excluded.has(table)) names.mistakes.push(`${setting}: ${table.id} is in excluded_tables too.`);
    nodeAt(table).roots.push(rootOf(target, table, setting, settings.seed, names));
  }

  const allParents = settings.childRows === 'all_parents';
  const usable = graph.toChildren.filter((link) => !(allParents && nodes.has(link.child)));
  const below = reachable(nodes.keys(), downward(usable));
  const links = usable.filter((link) => below.has(link.parent));
  const groups = orderGroups([...below], downward(links));
  const groupOf = new Map(groups.flatMap((group) => group.map((table) => [table, group])));
  const edges = links.map(
    (link): WalkEdge => ({
      link,
      direction: 'children',
      from: nodeAt(link.parent),
      to: nodeAt(link.child),
      filter: filterOf(link.child),
      vetoes: allParents && groupOf.get(link.parent) !== groupOf.get(link.child),
    }),
  );
  return { nodes: [...nodes.values()], edges };
}
