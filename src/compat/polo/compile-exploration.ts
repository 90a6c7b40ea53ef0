import type { Graph } from '../../model/graph.js';
import { endsOf, type Operand } from '../../model/query.js';
import { keyOf, type Table } from '../../model/schema.js';
import type { Root, WalkEdge, WalkNode } from '../../model/walk.js';
import type { NameResolver } from '../../reflect/name-resolver.js';
import { compare } from '../../subset/compile/compare.js';
import { plainWalk } from '../../subset/compile/plain-walk.js';
import { resolveAssociation } from './resolve-association.js';
import type { Associations } from './types.js';

type KeyValue = string | number | bigint | Buffer;

/** A key, or a list of keys. A key of several columns is a list itself. */
export type Ids = KeyValue | readonly (KeyValue | readonly KeyValue[])[];

/** Well under every engine's limits on the parameters and the depth of a condition. */
const IDS_PER_ROOT = 200;

function rootsOf(table: Table, ids: Ids, names: NameResolver): Root[] {
  const key = keyOf(table);
  const refuse = (reason: string): [] => {
    names.mistakes.push(`ids: ${reason}`);
    return [];
  };
  if (key.length === 0) return refuse(`${table.id} has no key to find its rows by.`);
  const tuples = [ids].flat().map((id): Operand[] => [id].flat());
  if (tuples.some((parts) => parts.length !== key.length || parts.some((part) => part === undefined))) {
    return refuse(`each id of ${table.id} needs a value for ${key.map(({ name }) => name).join(' and ')}.`);
  }
  const matches = tuples.map((parts) => ({
    kind: 'and' as const,
    of: key.flatMap((column, at) => {
      const condition = compare(column, '=', [parts[at]]);
      return typeof condition === 'string' ? refuse(condition) : [condition];
    }),
  }));
  return Array.from({ length: Math.ceil(matches.length / IDS_PER_ROOT) }, (_, at) => ({
    where: [{ kind: 'or', of: matches.slice(at * IDS_PER_ROOT, (at + 1) * IDS_PER_ROOT) }],
    order: [],
  }));
}

function edgesFrom(start: WalkNode, associations: Associations, graph: Graph, names: NameResolver): WalkEdge[] {
  if (Array.isArray(associations)) return associations.flatMap((item) => edgesFrom(start, item, graph, names));
  if (typeof associations !== 'string' && (typeof associations !== 'object' || associations === null)) {
    names.mistakes.push(`associations: expected a name, a list or an object below ${start.table.id}.`);
    return [];
  }
  const entries: [string, Associations][] =
    typeof associations === 'string' ? [[associations, []]] : Object.entries(associations);
  return entries.flatMap(([name, nested]) => {
    const hops = resolveAssociation(start.table, name, graph);
    if (typeof hops === 'string') {
      names.mistakes.push(`associations: ${hops}`);
      return [];
    }
    const nodes = [start, ...hops.map((hop): WalkNode => ({ table: endsOf(hop).table, roots: [] }))];
    const edges = hops.map((hop, at): WalkEdge => ({ ...hop, from: nodes[at], to: nodes[at + 1], filter: [] }));
    return [...edges, ...edgesFrom(nodes[hops.length], nested, graph, names)];
  });
}

/** A walk from some rows along the named associations only. Mistakes go to `names`. */
export function compileExploration(
  { table: name, ids, associations }: { table: string; ids: Ids; associations: Associations },
  graph: Graph,
  names: NameResolver,
): ReturnType<typeof plainWalk> {
  const table = names.table(name, 'table');
  if (!table) return plainWalk(graph, [], []);
  const start = { table, roots: rootsOf(table, ids, names) };
  const edges = edgesFrom(start, associations, graph, names);
  return plainWalk(graph, [start, ...edges.map((edge) => edge.to)], edges);
}
