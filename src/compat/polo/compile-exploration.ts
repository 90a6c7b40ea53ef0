import type { Graph } from '../../model/graph.js';
import { endsOf, type Operand } from '../../model/query.js';
import { keyOf, type Table } from '../../model/schema.js';
import type { Root, WalkEdge, WalkNode } from '../../model/walk.js';
import type { NameResolver } from '../../reflect/name-resolver.js';
import { compare } from '../../subset/compile/compare.js';
import { plainWalk } from '../../subset/compile/plain-walk.js';
import type { Associations } from './associations.js';
import { resolveAssociation } from './resolve-association.js';

type KeyValue = string | number | bigint | Buffer;

/** The ids are one key or a list of keys. A key of several columns is a list itself. */
export type Ids = KeyValue | readonly (KeyValue | readonly KeyValue[])[];

/** This is well under every engine's limits on the parameters and the depth of a condition. */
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
  const roots: Root[] = [];
  for (let start = 0; start < matches.length; start += IDS_PER_ROOT) {
    roots.push({ where: [{ kind: 'or', of: matches.slice(start, start + IDS_PER_ROOT) }], order: [] });
  }
  return roots;
}

/** Returns the edges for `associations`, and for all that are nested in them. Each hop gets a node of its own. */
function edgesFrom(
  start: WalkNode,
  associations: Associations,
  scope: { graph: Graph; names: NameResolver },
): WalkEdge[] {
  const { graph, names } = scope;
  if (typeof associations === 'string') return edgesFrom(start, { [associations]: [] }, scope);
  if (Array.isArray(associations)) return associations.flatMap((item) => edgesFrom(start, item, scope));
  if (typeof associations !== 'object' || associations === null) {
    names.mistakes.push(`associations: expected a name, a list or an object below ${start.table.id}.`);
    return [];
  }
  const edges: WalkEdge[] = [];
  for (const [name, nested] of Object.entries(associations)) {
    const hops = resolveAssociation(start.table, name, graph);
    if (typeof hops === 'string') {
      names.mistakes.push(`associations: ${hops}`);
      continue;
    }
    let from = start;
    for (const hop of hops) {
      const to: WalkNode = { table: endsOf(hop).table, roots: [] };
      edges.push({ ...hop, from, to, filter: [] });
      from = to;
    }
    edges.push(...edgesFrom(from, nested, scope));
  }
  return edges;
}

/** Compiles a walk that starts at some rows and follows only the named associations. Mistakes go to `names`. */
export function compileExploration(
  { table: name, ids, associations }: { table: string; ids: Ids; associations: Associations },
  graph: Graph,
  names: NameResolver,
): ReturnType<typeof plainWalk> {
  const table = names.table(name, 'table');
  if (!table) return plainWalk(graph, [], []);
  const start = { table, roots: rootsOf(table, ids, names) };
  const edges = edgesFrom(start, associations, { graph, names });
  return plainWalk(graph, [start, ...edges.map((edge) => edge.to)], edges);
}
