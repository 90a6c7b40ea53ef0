import type { Graph } from '../../model/graph.js';
import type { RowSettings, Target } from '../../model/job.js';
import type { Condition } from '../../model/query.js';
import { rowIdOf, type Table } from '../../model/schema.js';
import type { Root, WalkEdge, WalkNode } from '../../model/walk.js';
import type { NameResolver } from '../../reflect/name-resolver.js';
import { getOrCreate } from '../../util/get-or-create.js';
import { CHILD_ROWS_RULES } from './child-rows.js';
import { compare } from './compare.js';
import { compileOwners } from './compile-owners.js';
import { orderingsOf, splitWhere } from './split-where.js';

/** This says where a target stands: in which table, and under which key of the config. */
interface TargetScope {
  table: Table;
  setting: string;
  names: NameResolver;
}

/**
 * Compiles `initial_targets` and `--row` to the nodes and edges that take their roots and the children below them.
 * `filterOf` gives a table's `upstream_filters`.
 */
export function compileTargets(
  settings: RowSettings,
  { graph, filterOf }: { graph: Graph; filterOf: (table: Table) => Condition[] },
  names: NameResolver,
): { nodes: WalkNode[]; edges: WalkEdge[] } {
  const roots = compileRoots(settings, graph, names);
  const preferred = compileOwners(settings, graph, names);
  const nodes: WalkNode[] = [];
  const edges: WalkEdge[] = [];
  const descents = CHILD_ROWS_RULES[settings.childRows](new Set(roots.keys()), graph, preferred);
  for (const { targets, links, owners } of descents) {
    const reached = new Map<Table, WalkNode>(
      [...targets].map((table) => [table, { table, roots: roots.get(table) ?? [] }]),
    );
    const nodeAt = (table: Table): WalkNode =>
      getOrCreate(reached, table, () => ({ table, roots: [], owners: owners?.get(table) }));
    for (const step of links) {
      const { parent, child } = step.link;
      edges.push({ ...step, direction: 'children', from: nodeAt(parent), to: nodeAt(child), filter: filterOf(child) });
    }
    nodes.push(...reached.values());
  }
  return { nodes, edges };
}

function compileRoots({ targets, seed }: RowSettings, graph: Graph, names: NameResolver): Map<Table, Root[]> {
  const roots = new Map<Table, Root[]>();
  for (const [index, target] of targets.entries()) {
    const setting = target.equals ? '--row' : `initial_targets[${index}]`;
    const table = names.table(target.table, target.equals ? setting : `${setting}.table`);
    if (!table) continue;
    if (graph.excluded.has(table)) names.mistakes.push(`${setting}: ${table.id} is in excluded_tables too.`);
    const scope = { table, setting, names };
    const root = target.equals ? rowRoot(target.equals, index + 1, scope) : compileRoot(target, seed, scope);
    getOrCreate(roots, table, () => []).push(root);
  }
  return roots;
}

/** Applies a target's `where`, then its `percent`, `order_by` and `limit`. Ties go by key. */
function compileRoot(target: Target, seed: string, { table, setting, names }: TargetScope): Root {
  const { where, order, limit, offset } = rootOfWhere(target, { table, setting: `${setting}.where`, names });
  if (target.percent !== undefined) where.push({ kind: 'sample', percent: target.percent, seed });
  if (target.orderBy !== undefined) {
    const { engine } = names.schema;
    order.unshift(...orderingsOf(target.orderBy, table, { engine, setting: `${setting}.order_by` }));
  }
  const limits = [limit, target.limit].filter((bound) => bound !== undefined);
  return {
    where,
    order: [...order, { kind: 'key' }],
    limit: limits.length > 0 ? Math.min(...limits) : undefined,
    offset,
  };
}

/** Returns the root for one `--row`. After a mistake, which goes to `names`, that root has no condition. */
function rowRoot(
  equals: NonNullable<Target['equals']>,
  position: number,
  { table, setting, names }: TargetScope,
): Root {
  const root: Root = { where: [], order: [{ kind: 'key' }] };
  const column = names.column(table, equals.column, setting);
  if (!column) return root;
  const { value } = equals;
  const condition = compare(column, '=', [value]);
  if (typeof condition !== 'string') return { ...root, where: [condition], flag: { column, value, position } };
  const flag = `--row ${table.id}.${column.name}`;
  const hint = /\d[\s,;]+-?\d/.test(value) ? ` For several rows, repeat the flag, as in ${flag}:1 ${flag}:2.` : '';
  names.mistakes.push(`${setting}: ${condition}${hint}`);
  return root;
}

/** Returns the root that a target's `where` gives by itself, with the ORDER BY and LIMIT that it may end in. */
function rootOfWhere(target: Target, { table, setting, names }: TargetScope): Root {
  if (target.where === undefined) return { where: [], order: [] };
  const { engine } = names.schema;
  const { condition, orderBy, bounds } = splitWhere(target.where, engine);
  const order = orderBy === undefined ? [] : orderingsOf(orderBy, table, { engine, setting });
  // The target's other keys narrow the rows that its `where` has limited, so that limit has to come first.
  const isNarrowed = target.percent !== undefined || target.orderBy !== undefined;
  const needsSubquery = bounds === 'other' || (bounds !== undefined && isNarrowed);
  if (!needsSubquery) return { where: [{ kind: 'sql', sql: condition, setting }], order, ...bounds };

  if (rowIdOf(table).some(({ pseudo }) => pseudo === 'copy')) {
    names.mistakes.push(
      `${setting}: ${table.id} has no key, so use the target's limit and order_by in place of this LIMIT.`,
    );
    return { where: [], order: [] };
  }
  return { where: [{ kind: 'sql', sql: target.where, setting, limited: true }], order };
}
