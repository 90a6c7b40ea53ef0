/*
 * The walker decides which rows are in the subset. It collects only their keys; ../read/ fetches the rows later.
 *
 * A Walk is a graph whose nodes gather rows of one table, and whose edges follow one link. `select` takes the roots,
 * follows the edges, and then completes the result with whole tables, attached rows and required parents. Every row
 * comes in the same way: a root or an edge finds candidates, and `Walker.accept` adds those that pass the rules.
 *
 *   initial_targets, upstream_filters    ../compile/compile-targets.ts makes roots and edges of them
 *   child_rows                           ../compile/child-rows.ts chooses the edges, and all-parents.ts rejects rows
 *   owners                               ../compile/ownership.ts ranks each table's links
 *   outside_parents                      ../compile/compile-outside.ts, and after the walk outside-parents.ts
 *   max_rows_per_table                   max-rows.ts
 *   passthrough_tables                   Walker.takeWhole, which also serves keep_disconnected_tables
 *   attached_tables, required parents    completion.ts
 *   dependency_breaks, excluded_tables   ../../reflect/reflect.ts takes their links away before the walk
 */
import { setImmediate } from 'node:timers/promises';
import type { Key } from '../../model/keys.js';
import type { Link } from '../../model/link.js';
import { isUnique, type Table } from '../../model/schema.js';
import type { Root, Walk, WalkEdge, WalkNode } from '../../model/walk.js';
import { filterKeys, fitOneBatch, type KeySet } from '../../spill/key-set.js';
import { orderGroups } from '../../util/graph-algorithms.js';
import { groupBy } from '../../util/group-by.js';
import { allParentsTest } from './all-parents.js';
import { type Candidates, forEachRow } from './candidates.js';
import { completionOf } from './completion.js';
import { emptySelection } from './empty-selection.js';
import { findStrays } from './find-strays.js';
import { gatherForeignKeys } from './gather-foreign-keys.js';
import type { KeptRows } from './kept-rows.js';
import { findLeafEdges } from './leaf-edges.js';
import { indexHelps, Lookup } from './lookup.js';
import { maxRowsTest } from './max-rows.js';
import type { Search } from './projection.js';
import type { NodeState, Selection, TableSelection } from './selection.js';
import type { Workspace } from './workspace.js';

export interface WalkOptions extends Workspace {
  signal: AbortSignal;
  /** The rows will be read in key order. */
  ordered: boolean;
  /** The walk collects the id of every row, so that `why` can tell how it came. */
  traced?: boolean;
  /** This keeps the rows that the walk reads, to spare a second read. */
  kept?: KeptRows;
  /** This is called for a table whose rows are settled before the walk ends. */
  onSettled?(table: TableSelection): void;
}

/** How far an edge has been followed. */
interface EdgeProgress {
  edge: WalkEdge;
  lookup: Lookup;
  /** The keys that the rows at the edge's start hold, in the order of their arrival. The set grows during the walk. */
  keys: KeySet;
  /** The first so many of `keys` have been followed. */
  followed: number;
}

const ROUNDS_BETWEEN_PAUSES = 1000;

/** Finds the rows that a walk takes, by their keys alone. */
export async function select(walk: Walk, options: WalkOptions): Promise<Selection> {
  const completion = completionOf(walk);
  const selection = emptySelection(walk, completion, options.scratch);
  const walker = new Walker(selection, options);

  for (const node of walk.nodes) await walker.takeRoots(node);
  await walker.follow(walk.nodes, walk.edges);
  walker.noteOwnRows(walk.nodes);
  selection.strays = await findStrays(selection, options);

  for (const node of completion.nodes) {
    if (walk.whole.has(node.table)) await walker.takeWhole(node);
  }
  walker.noteOwnRows(completion.nodes);
  await walker.follow(completion.nodes, completion.edges);
  return selection;
}

class Walker {
  private readonly walk: Walk;
  /** For each table, the links whose values are needed, either to fetch its parents or to audit them afterwards. */
  private readonly linksToParents: Map<Table, Link[]>;
  private readonly leafEdges: Set<WalkEdge>;
  private rounds = 0;

  constructor(
    private readonly selection: Selection,
    private readonly options: WalkOptions,
  ) {
    this.walk = selection.walk;
    const { toParents, intoExcluded, preserved } = this.walk.graph;
    this.linksToParents = groupBy([...toParents, ...intoExcluded, ...preserved], (link) => link.child);
    this.leafEdges = options.traced ? new Set() : findLeafEdges(this.walk, this.linksToParents);
  }

  /** Takes the rows that `initial_targets`, `--row` or a query's `where` match. */
  async takeRoots(node: WalkNode): Promise<void> {
    if (node.roots.length === 0) return;
    const state = this.stateAt(node);
    const found = node.roots.map((root) => this.rootCandidates(state, root, 'roots'));
    await this.accept(state, found);
    state.rootCount = state.rows.rowIds.size;
  }

  /** Takes all of a table, for `passthrough_tables` or `keep_disconnected_tables`. */
  async takeWhole(node: WalkNode): Promise<void> {
    const { attached, caps } = this.walk;
    const state = this.stateAt(node);
    const bringsAttached = [...attached.keys()].some((link) => link.parent === node.table);
    const needsRowIds = caps.has(node.table) || bringsAttached || this.options.traced;
    if (needsRowIds) {
      await this.accept(state, [this.rootCandidates(state, { where: [], order: [] }, 'whole')]);
    } else {
      state.result.whole = true;
      await this.gatherForeignKeys(state.result);
    }
  }

  /** Marks the rows that the nodes have so far, so that `why` can tell them from those that come later. */
  noteOwnRows(nodes: WalkNode[]): void {
    for (const node of nodes) {
      const state = this.stateAt(node);
      state.ownCount = state.rows.rowIds.size;
    }
  }

  /** Visits each node after those that lead to it. The nodes of a cycle are visited until they bring nothing new. */
  async follow(nodes: WalkNode[], edges: WalkEdge[]): Promise<void> {
    const progress = edges.map((edge) => this.startEdge(edge));
    const arrivingAt = groupBy(progress, ({ edge }) => edge.to);
    const dependencies = edges.map((edge) => [edge.from, edge.to] as const);
    for (const group of orderGroups(nodes, dependencies)) {
      let advanced: boolean;
      do {
        advanced = false;
        for (const node of group) {
          if (await this.visit(this.stateAt(node), arrivingAt.get(node) ?? [])) advanced = true;
        }
        // Rounds that are served from scratch space never wait, and would keep signals from being seen.
        if (++this.rounds % ROUNDS_BETWEEN_PAUSES === 0) await setImmediate();
        this.options.signal.throwIfAborted();
      } while (advanced);
    }
  }

  /** Follows the keys that are new on the edges that arrive at a node. Returns whether it may have got new rows. */
  private async visit(state: NodeState, arriving: EdgeProgress[]): Promise<boolean> {
    const pending = arriving.filter(({ keys, followed }) => followed < keys.size);
    if (pending.length === 0) return false;
    if (arriving.length === 1 && this.canSelectByForeignKey(pending[0])) {
      await this.selectByForeignKey(state.result, pending[0]);
      return false;
    }
    const found: Candidates[] = [];
    for (const progress of pending) found.push(await this.edgeCandidates(state, progress));
    await this.accept(state, found, arriving);
    return true;
  }

  /** Adds to a node, and to the result, the candidates that pass `child_rows` and then `max_rows_per_table`. */
  private async accept(state: NodeState, found: Candidates[], arriving: EdgeProgress[] = []): Promise<void> {
    const { rows, result } = state;
    const parentEdges = arriving.map(({ edge, keys }) => ({ edge, takenParents: keys }));
    let passes = await allParentsTest(state, { found, parentEdges }, this.options);
    const cap = this.walk.caps.get(result.table);
    if (cap !== undefined) passes = await maxRowsTest(state, { found, cap, passes }, this.options);

    const { brought } = this.selection;
    // A single query gives no row twice, so an empty node need not search for each of its rows.
    const allAreNew = rows.rowIds.size === 0 && found.length === 1 && found[0].edge === undefined;
    await forEachRow(found, (row, among) => {
      if (!passes(row, among) || !rows.add(row, allAreNew)) return;
      const isNewToResult = rows === result.rows || result.rows.add(row);
      if (!isNewToResult || result.whole) return;
      result.origins[among.origin]++;
      if (among.edge) brought.set(among.edge, (brought.get(among.edge) ?? 0) + 1);
    });
  }

  private rootCandidates({ node, rows }: NodeState, root: Root, origin: 'roots' | 'whole'): Candidates {
    const cap = this.walk.caps.get(node.table);
    let search: Search = root;
    if (root.limit === undefined && root.offset === undefined) {
      // Without a limit the root's order decides nothing, and a cap needs only the lowest keys.
      search = { where: root.where, limit: cap, order: cap === undefined ? [] : [{ kind: 'key' }] };
    }
    return { origin, rows: () => rows.projection.rows(this.options.source, search) };
  }

  /** Returns the rows that an edge reaches from its new keys, and marks those keys as followed. */
  private async edgeCandidates(state: NodeState, progress: EdgeProgress): Promise<Candidates> {
    const { edge, lookup, keys, followed } = progress;
    const end = keys.size;
    progress.followed = end;
    const needsLookup = lookupTest(state, edge);
    const kept = this.walk.whole.has(edge.to.table) ? undefined : this.options.kept;
    const read = await kept?.readerOfEdge(state.result, edge, end - followed);
    const rows = () => lookup.rows(filterKeys(keys.range(followed, end), needsLookup), keys, read);
    return { origin: edge.direction, edge, rows };
  }

  /** Several batches of keys would each scan a table that lacks the index, and would not come in key order. */
  private canSelectByForeignKey({ edge, keys }: EdgeProgress): boolean {
    if (!this.leafEdges.has(edge)) return false;
    const { ordered, source } = this.options;
    return (!ordered && indexHelps(edge, keys)) || fitOneBatch(keys.range(), source.batchLimit);
  }

  /** Settles a leaf table without collecting its row ids: its rows are those that point at the edge's keys. */
  private async selectByForeignKey(table: TableSelection, progress: EdgeProgress): Promise<void> {
    const { edge, keys } = progress;
    progress.followed = keys.size;
    table.through = { edge, keys, count: keys.size };
    await this.gatherForeignKeys(table, edge.link);
    this.options.onSettled?.(table);
  }

  private gatherForeignKeys(selected: TableSelection, except?: Link): Promise<void> {
    const links = (this.linksToParents.get(selected.table) ?? []).filter((link) => link !== except);
    return gatherForeignKeys(selected, links, this.options);
  }

  private startEdge(edge: WalkEdge): EdgeProgress {
    const lookup = new Lookup(edge, this.stateAt(edge.to).rows.projection, this.options);
    return { edge, lookup, keys: this.stateAt(edge.from).rows.valuesFor(edge), followed: 0 };
  }

  private stateAt(node: WalkNode): NodeState {
    const state = this.selection.states.get(node);
    if (!state) throw new Error(`An edge leads to a node at ${node.table.id} that is not in the walk`);
    return state;
  }
}

/** Returns the test of whether a key has to be looked up. A parent that is already in the result does not. */
function lookupTest({ rows, result }: NodeState, { link, direction }: WalkEdge): (key: Key) => boolean {
  const leadsToOneParent = direction === 'parents' && isUnique(link.parent, link.parentColumns);
  if (!leadsToOneParent || rows !== result.rows) return () => true;
  const taken = rows.valuesFor({ link, direction: 'children' });
  return (key) => !taken.has(key);
}
