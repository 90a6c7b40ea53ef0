import type { Key } from '../../model/keys.js';
import { isArrayLink } from '../../model/link.js';
import { type Condition, endsOf, type Hop, type RowQuery, withKeys } from '../../model/query.js';
import { rowIdOf, type Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { WalkEdge, WalkNode } from '../../model/walk.js';
import { inBatches, KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { conditionsOf, Lookup } from '../../subset/walk/lookup.js';
import { Projection } from '../../subset/walk/projection.js';
import { type NodeState, type Selection, tableSelectionOf } from '../../subset/walk/selection.js';
import { getOrCreate } from '../../util/get-or-create.js';
import { groupBy } from '../../util/group-by.js';
import { listingRows } from './listing-rows.js';

/** This identifies one row of the source. */
export interface RowAt {
  table: Table;
  rowId: Key;
}

export const isRow = ({ table, rowId }: RowAt): Condition => withKeys(rowIdOf(table), [rowId]);

export async function* rowIdsOf(
  table: Table,
  query: Pick<RowQuery, 'where' | 'order' | 'limit' | 'offset'>,
  source: Source,
): AsyncGenerator<Key | undefined> {
  const projection = new Projection(table, rowIdOf(table));
  for await (const rows of projection.rows(source, query)) yield* rows.map(projection.reader(rowIdOf(table)));
}

/** Answers questions about a traced walk, from what its nodes hold and from the source. */
export class Trace {
  private readonly walkNodes: Set<WalkNode>;
  private readonly nodes: Map<Table, WalkNode[]>;
  private readonly arriving: Map<WalkNode, WalkEdge[]>;
  private readonly prefixes = new Map<KeySet, Map<number, KeySet>>();
  private readonly lookups = new Map<WalkEdge, Lookup>();
  private readonly reversed = new Map<WalkEdge, WalkEdge>();

  constructor(
    readonly selection: Selection,
    readonly source: Source,
    readonly scratch: Scratch,
  ) {
    this.walkNodes = new Set(selection.walk.nodes);
    this.nodes = groupBy(selection.states.keys(), (node) => node.table);
    this.arriving = groupBy(selection.edges, (edge) => edge.to);
  }

  /** Returns the walk's nodes at a table, and then the one that stands for the result. */
  nodesAt(table: Table): WalkNode[] {
    return this.nodes.get(table) ?? [];
  }

  edgesTo(node: WalkNode): WalkEdge[] {
    return this.arriving.get(node) ?? [];
  }

  isResult(node: WalkNode): boolean {
    return !this.walkNodes.has(node);
  }

  isChosen({ table, rowId }: RowAt): boolean {
    return tableSelectionOf(this.selection, table).rows.rowIds.has(rowId);
  }

  /** Tells whether a row is a root or came by an edge of the walk, and not only by the completion. */
  isWalked({ table, rowId }: RowAt): boolean {
    return this.nodesAt(table).some((node) => !this.isResult(node) && this.holds(node, rowId));
  }

  /** Tells whether a node had a row. It may share its set with the result, whose later rows it never had. */
  holds(node: WalkNode, rowId: Key): boolean {
    return this.isResult(node) ? this.isChosen({ table: node.table, rowId }) : this.isAmong('ownCount', node, rowId);
  }

  /** Tells whether a row is among the first that came to a node. */
  isAmong(count: 'rootCount' | 'ownCount', node: WalkNode, rowId: Key): boolean {
    const state = this.selection.states.get(node);
    return state !== undefined && this.firstOf(state, state[count]).has(rowId);
  }

  async passes(row: RowAt, condition: Condition): Promise<boolean> {
    return (await this.source.count({ table: row.table, where: [isRow(row), condition] })) > 0;
  }

  /** Returns the values that rows hold at the near end of a hop. */
  async valuesOf(hop: Hop, rowIds: Iterable<Key>, conditions: Condition[] = []): Promise<KeySet> {
    const { link, direction } = hop;
    const up = direction === 'parents';
    const projection = up ? new Projection(link.child, [], [link]) : new Projection(link.parent, link.parentColumns);
    const values = new KeySet(this.scratch);
    const collect = projection.collector(hop, values);
    for (const batch of inBatches(rowIds, this.source.batchLimit)) {
      const where = [withKeys(rowIdOf(projection.table), batch), ...conditions];
      for await (const rows of projection.rows(this.source, { where })) rows.forEach(collect);
    }
    return values;
  }

  /**
   * Yields the rows that an edge reaches from the given ones, whether or not they were taken. Of the rows that
   * list them in an array, only the taken ones come.
   */
  async *forward(edge: WalkEdge, rowIds: Iterable<Key>, conditions: Condition[] = []): AsyncGenerator<Key> {
    const values = await this.valuesOf(edge, rowIds, conditions);
    const isIntoArray = edge.direction === 'children' && isArrayLink(edge.link);
    yield* isIntoArray ? listingRows(edge.link, values, this) : this.lookUp(edge, values);
    values.clear();
  }

  private async *lookUp(edge: WalkEdge, values: KeySet): AsyncGenerator<Key> {
    const { table, to } = endsOf(edge);
    const projection = new Projection(table, [...rowIdOf(table), ...to]);
    const lookup = getOrCreate(this.lookups, edge, () => new Lookup(edge, projection, this));
    const read = projection.reader(rowIdOf(table));
    for await (const rows of lookup.rows(values.range(), values)) {
      yield* rows.map(read).filter((rowId) => rowId !== undefined);
    }
  }

  /** Yields the rows from which an edge reaches the given ones. */
  backward(edge: WalkEdge, rowIds: Iterable<Key>): AsyncGenerator<Key> {
    const direction = edge.direction === 'children' ? 'parents' : 'children';
    const reverse = (): WalkEdge => ({ link: edge.link, direction, from: edge.to, to: edge.from, filter: [] });
    return this.forward(getOrCreate(this.reversed, edge, reverse), rowIds, conditionsOf(edge));
  }

  /** Yields the rows at the other end of a link, which the walk need not follow. */
  across(hop: Hop, { table, rowId }: RowAt): AsyncGenerator<Key> {
    const from: WalkNode = { table, roots: [] };
    const to: WalkNode = { table: endsOf(hop).table, roots: [] };
    return this.forward({ ...hop, from, to, filter: [] }, [rowId]);
  }

  private firstOf({ rows: { rowIds } }: NodeState, count: number): KeySet {
    if (count === rowIds.size) return rowIds;
    const byCount = getOrCreate(this.prefixes, rowIds, () => new Map<number, KeySet>());
    return getOrCreate(byCount, count, () => {
      const first = new KeySet(this.scratch);
      for (const rowId of rowIds.range(0, count)) first.add(rowId);
      return first;
    });
  }
}
