import { setImmediate } from 'node:timers/promises';
import type { Key } from '../../model/keys.js';
import { isExact, type Link } from '../../model/link.js';
import { isUnique, type Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Root, Walk, WalkEdge, WalkNode } from '../../model/walk.js';
import { filterKeys, fitOneBatch } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { orderGroups } from '../../util/graph-algorithms.js';
import { groupBy } from '../../util/group-by.js';
import { allParentsTest, capTest, type Feed, forEachRow } from './accept.js';
import { gatherForeignKeys } from './gather-foreign-keys.js';
import type { KeptRows } from './kept-rows.js';
import { indexHelps, Lookup } from './lookup.js';
import { setUpNodeStates } from './node-states.js';
import type { NodeState, Selection, TableSelection } from './selection.js';

export interface WalkOptions {
  source: Source;
  scratch: Scratch;
  signal: AbortSignal;
  /** The rows will be read in key order. */
  ordered: boolean;
  /** Hold every row's address, to be able to tell how it came. */
  traced?: boolean;
  /** Takes the rows that the walk reads, to spare a second read. */
  kept?: KeptRows;
  /** Told of a table whose rows are settled before the walk ends. */
  onSettled?(chosen: TableSelection): void;
}

/** A step under way: `done` of its start's values have been followed. */
interface Progress {
  edge: WalkEdge;
  lookup: Lookup;
  done: number;
}

/** Finds the rows that a walk takes, by their keys alone. */
export async function select(walk: Walk, options: WalkOptions): Promise<Selection> {
  const { selection, completion } = setUpNodeStates(walk, options.scratch);
  const walker = new Walker(selection, options);
  for (const node of walk.nodes) await walker.takeRoots(node);
  await walker.follow(walk.nodes, walk.edges);
  walker.noteOwnRows(walk.nodes);
  for (const node of completion.nodes) if (walk.whole.has(node.table)) await walker.takeWhole(node);
  walker.noteOwnRows(completion.nodes);
  await walker.follow(completion.nodes, completion.edges);
  return selection;
}

class Walker {
  private readonly walk: Walk;
  private readonly linksUp: Map<Table, Link[]>;
  private readonly referenced: Set<Table>;
  private readonly nodesAt: Map<Table, WalkNode[]>;
  private rounds = 0;

  constructor(
    private readonly selection: Selection,
    private readonly options: WalkOptions,
  ) {
    const { graph, nodes } = selection.walk;
    this.walk = selection.walk;
    this.linksUp = groupBy([...graph.toParents, ...graph.intoExcluded, ...graph.preserved], (link) => link.child);
    this.referenced = new Set([...graph.toParents, ...graph.preserved].map((link) => link.parent));
    for (const edge of selection.walk.edges) this.referenced.add(edge.from.table);
    this.nodesAt = groupBy(nodes, (node) => node.table);
  }

  async takeRoots(node: WalkNode): Promise<void> {
    if (node.roots.length === 0) return;
    const state = this.stateAt(node);
    const feeds = node.roots.map((root) => this.rootFeed(state, root, 'roots'));
    await this.admit(state, feeds);
    state.rootCount = state.rows.rowIds.size;
  }

  async takeWhole(node: WalkNode): Promise<void> {
    const state = this.stateAt(node);
    const { walk } = this;
    const bringsAttached = walk.graph.toChildren.some(
      (link) => link.parent === node.table && walk.attached.has(link.child),
    );
    if (walk.caps.has(node.table) || bringsAttached || this.options.traced) {
      await this.admit(state, [this.rootFeed(state, { where: [], order: [{ kind: 'key' }] }, 'whole')]);
    } else {
      state.result.whole = true;
      await this.gatherForeignKeys(state.result);
    }
  }

  noteOwnRows(nodes: WalkNode[]): void {
    for (const state of nodes.map((node) => this.stateAt(node))) state.ownCount = state.rows.rowIds.size;
  }

  /** Follows the steps in order, and those on a cycle until they bring nothing new. */
  async follow(nodes: WalkNode[], edges: WalkEdge[]): Promise<void> {
    const { source, scratch, signal } = this.options;
    const arriving = groupBy(
      edges.map((edge) => ({
        edge,
        done: 0,
        lookup: new Lookup(edge, this.stateAt(edge.to).rows.projection, source, scratch),
      })),
      ({ edge }) => edge.to,
    );
    const dependencies = edges.map((edge) => [edge.from, edge.to] as const);
    for (const group of orderGroups(nodes, dependencies)) {
      for (let moved = true; moved; ) {
        moved = false;
        for (const node of group) moved = (await this.advance(this.stateAt(node), arriving.get(node) ?? [])) || moved;
        // Rounds that are served from scratch space never wait, and would keep signals from being seen.
        if (++this.rounds % 1000 === 0) await setImmediate();
        signal.throwIfAborted();
      }
    }
  }

  private stateAt(node: WalkNode): NodeState {
    const state = this.selection.states.get(node);
    if (!state) throw new Error(`A step leads to a stop at ${node.table.id} that is not in the walk`);
    return state;
  }

  private rootFeed({ node, rows }: NodeState, root: Root, origin: 'roots' | 'whole'): Feed {
    const cap = this.walk.caps.get(node.table);
    const bounded = root.limit !== undefined || root.offset !== undefined;
    const query = bounded
      ? root
      : { where: root.where, limit: cap, order: cap === undefined ? [] : [{ kind: 'key' } as const] };
    return { origin, rows: () => rows.projection.rows(this.options.source, query) };
  }

  /** Takes to a station what the steps that arrive there have not yet brought. False if none had new values. */
  private async advance(state: NodeState, arriving: Progress[]): Promise<boolean> {
    const feeds: Feed[] = [];
    for (const progress of arriving) {
      const { edge, lookup, done } = progress;
      const values = this.stateAt(edge.from).rows.valuesFor(edge);
      const end = values.size;
      if (done === end) continue;
      progress.done = end;
      if (arriving.length === 1 && this.needsNoRowIds(state, edge)) {
        state.result.through = { edge, keys: values, count: end };
        await this.gatherForeignKeys(state.result, edge.link);
        this.options.onSettled?.(state.result);
        return false;
      }
      const isNew = this.newValueTest(state, edge);
      const partial = !this.walk.whole.has(edge.to.table);
      const read = partial ? await this.options.kept?.readerOfEdge(state.result, edge, end - done) : undefined;
      const rows = () => lookup.rows(filterKeys(values.range(done, end), isNew), values, read);
      feeds.push({ origin: edge.direction, edge, rows });
    }
    if (feeds.length === 0) return false;
    // A lone link can keep a row out only if it has several parents, as one with a PERIOD may.
    const vetoing = arriving.filter(({ edge }) => edge.vetoes && (arriving.length > 1 || edge.link.key.period));
    await this.admit(state, feeds, vetoing);
    return true;
  }

  /** A parent that is already in the result need not be looked up. */
  private newValueTest({ rows, result }: NodeState, { link, direction }: WalkEdge): (value: Key) => boolean {
    if (direction === 'children' || rows !== result.rows || !isUnique(link.parent, link.parentColumns)) {
      return () => true;
    }
    const held = rows.valuesFor({ link, direction: 'children' });
    return (value) => !held.has(value);
  }

  /** A table that nothing references, reached by one link, can be read later by its parents' keys. */
  private needsNoRowIds({ node }: NodeState, edge: WalkEdge): boolean {
    const { table } = node;
    const { walk, options } = this;
    const { link } = edge;
    const plain = edge.direction === 'children' && edge.limit === undefined && node.roots.length === 0;
    const alone = this.nodesAt.get(table)?.length === 1 && !this.referenced.has(table);
    const untouched = !walk.whole.has(table) && !walk.attached.has(table) && !walk.caps.has(table);
    if (options.traced || !plain || !alone || !untouched) return false;
    // Its rows would be read twice, and a filter that uses the clock or random() may not pass the same ones again.
    if (edge.filter.length > 0 && this.linksUp.get(table)?.some((other) => other !== link)) return false;
    if (!isExact(link) || !isUnique(link.parent, link.parentColumns)) return false;
    const keys = this.stateAt(edge.from).rows.valuesFor(edge);
    return (!options.ordered && indexHelps(edge, keys)) || fitOneBatch(keys.range(), options.source.batchLimit);
  }

  private gatherForeignKeys(chosen: TableSelection, except?: Link): Promise<void> {
    const links = (this.linksUp.get(chosen.table) ?? []).filter((link) => link !== except);
    return gatherForeignKeys(chosen, links, this.options.source, this.options.kept);
  }

  private async admit(state: NodeState, feeds: Feed[], vetoing: Progress[] = []): Promise<void> {
    const { source, scratch } = this.options;
    const { rows, result } = state;
    const vetoes = vetoing.map(({ edge }) => ({ edge, parents: this.stateAt(edge.from).rows.valuesFor(edge) }));
    let passes = await allParentsTest(state, vetoes, feeds, source, scratch);
    const cap = this.walk.caps.get(result.table);
    if (cap !== undefined) passes = await capTest(state, cap, feeds, passes, source, scratch);
    const { brought } = this.selection;
    // One query gives no row twice.
    const allNew = rows.rowIds.size === 0 && feeds.length === 1 && feeds[0].edge === undefined;
    await forEachRow(feeds, (row, feed) => {
      if (!passes(row, feed) || !rows.add(row, allNew)) return;
      if ((rows !== result.rows && !result.rows.add(row)) || result.whole) return;
      result.origins[feed.origin]++;
      if (feed.edge) brought.set(feed.edge, (brought.get(feed.edge) ?? 0) + 1);
    });
  }
}
