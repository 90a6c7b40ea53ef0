import { bothWays, type Edge, orderGroups, reachable } from '../../util/graph-algorithms.js';
import { counted, figure, oneLine } from '../words.js';
import type { Origins, Plan, PlannedLink, PlannedTable } from './types.js';

/** Past this many tables, a picture leaves out those that get no rows. */
const MANY_TABLES = 30;

export type Role = keyof Origins | 'empty';
export type Flow = 'children' | 'parents' | 'nulled' | 'idle';

export const ROLES: Record<Role, { meaning: string; fill: string; ink: string }> = {
  roots: { meaning: 'roots', fill: '#c9f0d3', ink: '#1a7f37' },
  children: { meaning: 'children', fill: '#d7e9ff', ink: '#0b5cc4' },
  parents: { meaning: 'required parents', fill: '#ffe9c7', ink: '#a85400' },
  whole: { meaning: 'copied whole', fill: '#ecdfff', ink: '#7240c9' },
  empty: { meaning: 'empty', fill: '#f6f8fa', ink: '#6e7781' },
};

export const FLOWS: Record<Flow, { ink: string; dashed: boolean }> = {
  children: { ink: ROLES.children.ink, dashed: false },
  parents: { ink: ROLES.parents.ink, dashed: false },
  nulled: { ink: '#cf222e', dashed: true },
  idle: { ink: '#9aa3ad', dashed: true },
};

export interface Box {
  /** The id is made up, so that no name is ever syntax. */
  id: string;
  role: Role;
  title: string;
  lines: string[];
}

/** An arrow points the way that the walk went. */
export interface Arrow {
  from: string;
  to: string;
  flow: Flow;
  lines: string[];
  width: number;
}

/** A diagram shows a plan as boxes and arrows, whichever language draws them. */
export interface Diagram {
  title: string;
  boxes: Box[];
  arrows: Arrow[];
}

const DESCRIBE_ORIGIN: Record<keyof Origins, (count: number) => string> = {
  roots: (count) => counted(count, 'root'),
  children: (count) => counted(count, 'child', 'children'),
  whole: (count) => `${figure(count)} to make it whole`,
  parents: (count) => counted(count, 'parent'),
};

function boxOf([name, { rows, source_rows, estimated, origins }]: [string, PlannedTable], at: number): Box {
  const ways = (['roots', 'children', 'whole', 'parents'] as const).filter((way) => origins[way] > 0);
  const lines = [`${figure(rows)} of ${estimated ? '~' : ''}${counted(source_rows, 'row')}`];
  if (ways.length > 1) lines.push(ways.map((way) => DESCRIBE_ORIGIN[way](origins[way])).join(' + '));
  return { id: `t${at}`, role: ways[0] ?? 'empty', title: oneLine(name), lines };
}

function arrowsOf({ columns, brings, set_to_null }: PlannedLink, child: Box, parent: Box): Arrow[] {
  const label = oneLine(columns.join(', '));
  const down = { from: parent.id, to: child.id };
  const up = { from: child.id, to: parent.id };
  if (set_to_null) return [{ ...up, flow: 'nulled', lines: [label, 'set to NULL'], width: 1 }];
  const arrows = (['children', 'parents'] as const)
    .filter((flow) => brings[flow] > 0)
    .map((flow) => ({
      ...(flow === 'children' ? down : up),
      flow,
      lines: [label, DESCRIBE_ORIGIN[flow](brings[flow])],
      width: Math.min(4, 1 + Math.floor(Math.log10(brings[flow])) / 2),
    }));
  return arrows.length > 0 ? arrows : [{ ...up, flow: 'idle', lines: [], width: 1 }];
}

/** Returns a line for each pair of tables that no arrow joins. It leads away from the roots, so that they stay on top. */
function idleLines(boxes: Box[], arrows: Arrow[]): Arrow[] {
  const endsOf = (some: Arrow[]): Edge<string>[] => some.map(({ from, to }) => [from, to]);
  const drawn = endsOf(arrows.filter(({ flow }) => flow !== 'idle'));
  const roots = boxes.filter(({ role }) => role === 'roots').map(({ id }) => id);
  const walked = reachable(roots, drawn);
  const inWalk = drawn.filter(([from]) => walked.has(from));
  const order = [...reachable(orderGroups([...walked], inWalk).flat(), bothWays(endsOf(arrows)))];
  const joined = new Set(bothWays(drawn).map(String));
  const lines: Arrow[] = [];
  for (const arrow of arrows) {
    const [from, to] = [arrow.from, arrow.to].sort((a, b) => order.indexOf(a) - order.indexOf(b));
    const pair = String([from, to]);
    if (!joined.has(pair)) lines.push({ ...arrow, from, to });
    joined.add(pair);
  }
  return lines;
}

export function diagramOf({ tables, links }: Plan): Diagram {
  const all = Object.entries(tables);
  const filled = all.filter(([, { rows }]) => rows > 0);
  const shown = all.length > MANY_TABLES ? filled : all;
  const boxes = new Map(shown.map((entry, at) => [entry[0], boxOf(entry, at)]));
  const arrows = links.flatMap((link) => {
    const child = boxes.get(link.child);
    const parent = boxes.get(link.parent);
    return child && parent ? arrowsOf(link, child, parent) : [];
  });
  const rowCount = filled.reduce((sum, [, table]) => sum + table.rows, 0);
  // Many links that bring nothing would bury those that do.
  const idle = shown.length > MANY_TABLES ? [] : idleLines([...boxes.values()], arrows);
  const hidden = shown.length < all.length ? '; the empty ones are not shown' : '';
  return {
    title: `${counted(rowCount, 'row')} from ${filled.length} of ${counted(all.length, 'table')}${hidden}`,
    boxes: [...boxes.values()],
    arrows: [...arrows.filter(({ flow }) => flow !== 'idle'), ...idle],
  };
}
