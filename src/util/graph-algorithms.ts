import toposort from 'toposort';
import { groupBy } from './group-by.js';

/** Maps each node to its strongly connected component, by Tarjan's method. It does not recurse, as chains may be long. */
function components<T>(nodes: readonly T[], successors: Map<T, T[]>): Map<T, T[]> {
  const groupOf = new Map<T, T[]>();
  const marks = new Map<T, { index: number; low: number }>();
  const open: T[] = [];
  const visit = (node: T): { node: T; next: number; mark: { index: number; low: number } } => {
    const mark = { index: marks.size, low: marks.size };
    marks.set(node, mark);
    open.push(node);
    return { node, next: 0, mark };
  };
  for (const start of nodes) {
    if (marks.has(start)) continue;
    const path = [visit(start)];
    while (path.length > 0) {
      const frame = path[path.length - 1];
      const successor = successors.get(frame.node)?.[frame.next++];
      if (successor !== undefined) {
        const seen = marks.get(successor);
        if (!seen) path.push(visit(successor));
        else if (!groupOf.has(successor)) frame.mark.low = Math.min(frame.mark.low, seen.index);
        continue;
      }
      path.pop();
      const caller = path.at(-1);
      if (caller) caller.mark.low = Math.min(caller.mark.low, frame.mark.low);
      if (frame.mark.low !== frame.mark.index) continue;
      const group = open.splice(open.lastIndexOf(frame.node));
      for (const member of group) groupOf.set(member, group);
    }
  }
  return groupOf;
}

export type Edge<T> = readonly [from: T, to: T];

function successorsOf<T>(edges: readonly Edge<T>[]): Map<T, T[]> {
  const successors = new Map<T, T[]>();
  for (const [from, leaving] of groupBy(edges, ([start]) => start)) {
    const ends = leaving.map(([, to]) => to);
    successors.set(from, ends);
  }
  return successors;
}

/** Returns the nodes in groups, one for each cycle or lone node, so that every edge between groups points forward. */
export function orderGroups<T>(nodes: readonly T[], edges: readonly Edge<T>[]): T[][] {
  const groupOf = components(nodes, successorsOf(edges));
  const position = new Map(nodes.map((node, index) => [node, index]));
  const groups = [...new Set(nodes.map((node) => groupOf.get(node) ?? []))];
  for (const group of groups) group.sort((a, b) => (position.get(a) ?? 0) - (position.get(b) ?? 0));
  const between = edges
    .map(([from, to]): [T[], T[]] => [groupOf.get(from) ?? [], groupOf.get(to) ?? []])
    .filter(([from, to]) => from !== to);
  return toposort.array(groups, between);
}

/** Puts each node after those that lead to it, cycles aside. Unlike `orderGroups` it takes a chain of any length. */
export function predecessorsFirst<T>(nodes: readonly T[], edges: readonly Edge<T>[]): T[] {
  return [...components(nodes, successorsOf(edges.map(([from, to]) => [to, from]))).keys()];
}

/** Returns the starts, and all that a chain of edges leads to from them. */
export function reachable<T>(starts: Iterable<T>, edges: readonly Edge<T>[]): Set<T> {
  const successors = successorsOf(edges);
  const found = new Set(starts);
  // The loop also visits what it adds.
  for (const node of found) {
    for (const next of successors.get(node) ?? []) found.add(next);
  }
  return found;
}

export function bothWays<T>(edges: readonly Edge<T>[]): Edge<T>[] {
  return edges.flatMap(([from, to]): Edge<T>[] => [
    [from, to],
    [to, from],
  ]);
}
