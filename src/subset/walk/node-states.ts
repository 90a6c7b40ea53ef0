import type { Hop } from '../../model/query.js';
import { addressOf, type Table } from '../../model/schema.js';
import type { Step, Stop, Walk } from '../../model/walk.js';
import { KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { groupBy } from '../../util/group-by.js';
import { Projection } from './projection.js';
import { RowSet } from './row-set.js';
import { type Chosen, chosenOf, type Selection, type Station } from './selection.js';

/** The steps that complete any walk, between one further stop per table that stands for the result itself. */
function completionOf({ graph, attached }: Walk): { stops: Stop[]; steps: Step[] } {
  const stops = new Map(graph.schema.tables.map((table): [Table, Stop] => [table, { table, roots: [] }]));
  const between = (hop: Hop, from: Table, to: Table): Step[] => {
    const [start, end] = [stops.get(from), stops.get(to)];
    const filter = hop.direction === 'children' ? attached.get(to) : [];
    return start && end && filter ? [{ ...hop, from: start, to: end, filter }] : [];
  };
  const steps = [
    ...graph.toChildren.flatMap((link) => between({ link, direction: 'children' }, link.parent, link.child)),
    ...graph.toParents.flatMap((link) => between({ link, direction: 'parents' }, link.child, link.parent)),
  ];
  return { stops: [...stops.values()], steps };
}

/** An empty selection, with a station for each stop of the walk and of its completion. */
export function setUpStations(
  walk: Walk,
  scratch: Scratch,
): { selection: Selection; completion: { stops: Stop[]; steps: Step[] } } {
  const { graph } = walk;
  const links = new Set([
    ...graph.toParents,
    ...graph.intoExcluded,
    ...graph.preserved,
    ...walk.steps.map(({ link }) => link),
  ]);
  const asChild = groupBy(links, (link) => link.child);
  const asParent = groupBy(links, (link) => link.parent);

  const tables = new Map<Table, Chosen>();
  for (const table of graph.schema.tables) {
    const [up, down] = [asChild.get(table) ?? [], asParent.get(table) ?? []];
    const projection = new Projection(table, [...addressOf(table), ...down.flatMap((link) => link.parentColumns)], up);
    const hops = [
      ...up.map((link): Hop => ({ link, direction: 'parents' })),
      ...down.map((link): Hop => ({ link, direction: 'children' })),
    ];
    const origins = { roots: 0, children: 0, whole: 0, parents: 0 };
    tables.set(table, { table, rows: new RowSet(projection, hops, scratch), origins, overCap: 0 });
  }

  const stations = new Map<Stop, Station>();
  const open = (stop: Stop, hops?: Hop[]): void => {
    const result = chosenOf({ tables }, stop.table);
    const rows = hops ? new RowSet(result.rows.projection, hops, scratch) : result.rows;
    const vetoed = { addresses: new KeySet(scratch), links: new Set<Step['link']>() };
    stations.set(stop, { stop, rows, result, vetoed, rootCount: 0, ownCount: 0 });
  };
  const leaving = groupBy(walk.steps, (step) => step.from);
  for (const stops of groupBy(walk.stops, (stop) => stop.table).values()) {
    // Until the completion starts, a table's only stop and its result hold the same rows, so they share one set.
    for (const stop of stops) open(stop, stops.length === 1 ? undefined : (leaving.get(stop) ?? []));
  }
  const completion = completionOf(walk);
  for (const stop of completion.stops) open(stop);
  const steps = [...walk.steps, ...completion.steps];
  return { selection: { walk, tables, stations, steps, brought: new Map() }, completion };
}
