import type { Key } from '../../model/keys.js';
import { describeLink, isArrayLink, type Link } from '../../model/link.js';
import type { Condition } from '../../model/query.js';
import { ownersAmong, type Root, type WalkEdge, type WalkNode } from '../../model/walk.js';
import { counted } from '../words.js';
import { lowestKey } from './lowest-key.js';
import { type RowAt, rowIdsOf, type Trace } from './trace.js';

/** This says how an answer may speak of rows and of the config. */
export interface Wording {
  /** Names a row by its key, masked where the config masks it. */
  name(row: RowAt): Promise<string>;
  /** The job masks, and its SQL may hold real values. */
  redact: boolean;
}

export interface Reason {
  text: string;
  /** This is a parent whose own absence needs explaining. */
  missing?: RowAt;
}

interface TakenParent {
  edge: WalkEdge;
  parent: RowAt;
}

/** This is the link to a parent, and under `owned` also whether that parent owns the row. */
type Way = Pick<WalkEdge, 'link' | 'owns'>;

/** Finds what kept one row out of the result. */
export class Reasons {
  constructor(
    private readonly trace: Trace,
    private readonly wording: Wording,
    private readonly row: RowAt,
  ) {}

  /** Goes through each way in which the row could have come: as a root, as a child and as a required parent. */
  async all(): Promise<Reason[]> {
    const { trace, row } = this;
    const { whole, disconnected, graph } = trace.selection.walk;
    if (graph.excluded.has(row.table)) return [{ text: `${row.table.id} is in excluded_tables.` }];
    if (disconnected.has(row.table) && !whole.has(row.table)) {
      return [{ text: `No link joins ${row.table.id} to a root. passthrough_tables would copy it.` }];
    }
    const nodes = trace.nodesAt(row.table);
    const reasons: Reason[] = whole.has(row.table) ? [this.capped()] : [];
    const followed: Link[] = [];
    for (const node of nodes) {
      for (const root of node.roots) reasons.push(await this.whyNoRoot(root));
      const edges = await this.edgesDown(node);
      followed.push(...edges.map((edge) => edge.link));
      reasons.push(...(await this.whyNoChild(edges)));
    }
    for (const link of graph.links) {
      if (link.child === row.table && !followed.includes(link)) reasons.push(...(await this.whyNotFollowed(link)));
    }
    reasons.push(...(await this.whyNoParent()));
    if (reasons.length === 0) return [{ text: 'It is not below a root, and none of its parents is in the subset.' }];
    return [...new Map(reasons.map((reason) => [reason.text, reason])).values()];
  }

  /** Returns the edges that could bring the row to a node as a child. Under `owned`, those are its owners. */
  private async edgesDown(node: WalkNode): Promise<WalkEdge[]> {
    const edges = this.trace.edgesTo(node).filter((edge) => edge.direction === 'children');
    if (!node.owners || !edges.some((edge) => edge.owns)) return edges;
    const applying: Link[] = [];
    for (const { link } of edges) {
      if (await this.applies(link)) applying.push(link);
    }
    const owners = node.owners.flatMap((some) => ownersAmong(some, (link) => applying.includes(link)));
    return owners.length === 0 ? edges : edges.filter((edge) => owners.includes(edge.link));
  }

  private async applies(link: Link): Promise<boolean> {
    return (await this.trace.valuesOf({ link, direction: 'parents' }, [this.row.rowId])).size > 0;
  }

  private capped(): Reason {
    const { table } = this.row;
    const cap = counted(this.trace.selection.walk.caps.get(table) ?? 0, 'row');
    return { text: `max_rows_per_table caps ${table.id} at ${cap}, and others came first.` };
  }

  private async firstFailed(conditions: Condition[]): Promise<string | undefined> {
    for (const condition of conditions) {
      if (await this.trace.passes(this.row, condition)) continue;
      if (condition.kind === 'sample') return `falls outside the sample of ${condition.percent} percent`;
      if (condition.kind !== 'sql') return 'does not match the condition for roots';
      return `does not pass ${condition.setting}${this.wording.redact ? '' : ` (${condition.sql})`}`;
    }
    return undefined;
  }

  private async isAmong(keys: AsyncIterable<Key | undefined>): Promise<boolean> {
    return (await lowestKey(keys, (key) => key === this.row.rowId)) !== undefined;
  }

  /** A link with a PERIOD may have several parents, so a test says which are of interest. */
  private async parentBy(link: Link, passes: (rowId: Key) => boolean): Promise<RowAt | undefined> {
    const rowId = await lowestKey(this.trace.across({ link, direction: 'parents' }, this.row), passes);
    return rowId === undefined ? undefined : { table: link.parent, rowId };
  }

  private async nameParent(parent: RowAt, { link, owns }: Way): Promise<string> {
    return `${owns ? 'owner' : 'parent'} ${await this.wording.name(parent)}, by ${describeLink(link)},`;
  }

  private async whyNoRoot(root: Root): Promise<Reason> {
    const failed = await this.firstFailed(root.where);
    if (failed) return { text: `It is not a root: it ${failed}.` };
    const bounds: string[] = [];
    if (root.limit !== undefined) bounds.push(`limit of ${root.limit}`);
    if (root.offset !== undefined) bounds.push(`offset of ${root.offset}`);
    if (bounds.length === 0 || (await this.isAmong(rowIdsOf(this.row.table, root, this.trace.source)))) {
      return this.capped();
    }
    return { text: `It is not a root: it lies outside the ${bounds.join(' and ')}.` };
  }

  /** If one of the row's parents was taken, only what then stopped the row matters. */
  private async whyNoChild(edges: WalkEdge[]): Promise<Reason[]> {
    const { trace } = this;
    const absentParents = new Map<WalkEdge, Reason>();
    const unlinked: Reason[] = [];
    let taken: TakenParent | undefined;
    for (const edge of edges) {
      const { link } = edge;
      const present = await this.parentBy(link, (rowId) => trace.holds(edge.from, rowId));
      const absent = await this.parentBy(link, (rowId) => !trace.holds(edge.from, rowId));
      if (present) taken ??= { edge, parent: present };
      if (absent) absentParents.set(edge, await this.whyParentBringsNothing(absent, edge));
      if (present || absent) continue;
      if (await this.applies(link)) {
        absentParents.set(edge, { text: `It is an orphan: ${describeLink(link)} points at no row of the source.` });
      } else {
        unlinked.push({ text: `${describeLink(link)} is NULL here, or does not apply.` });
      }
    }
    if (taken) return this.whyRejected(taken, absentParents);
    return absentParents.size > 0 ? [...absentParents.values()] : unlinked;
  }

  /** Names the rule that kept out a child of a taken parent: a filter, `all_parents`, `backref_limit` or a cap. */
  private async whyRejected({ edge, parent }: TakenParent, absentParents: Map<WalkEdge, Reason>): Promise<Reason[]> {
    const { trace, row } = this;
    const taken = `Its ${await this.nameParent(parent, edge)} is taken, but`;
    const failed = await this.firstFailed(edge.filter);
    if (failed) return [{ text: `${taken} it ${failed}.` }];
    if (trace.selection.states.get(edge.to)?.rejected.rowIds.has(row.rowId)) {
      const text = `${taken} the all_parents rule needs the others too. "child_rows": "owned" needs only its owner.`;
      const needed = [...absentParents].filter(([other]) => other.checksAllParents);
      return [{ text }, ...needed.map(([, reason]) => reason)];
    }
    if (edge.limit === undefined || (await this.isAmong(trace.forward(edge, [parent.rowId])))) return [this.capped()];
    return [{ text: `${taken} backref_limit takes only ${counted(edge.limit, 'child', 'children')} of each parent.` }];
  }

  private async whyParentBringsNothing(parent: RowAt, way: Way): Promise<Reason> {
    const { trace } = this;
    const subject = `Its ${await this.nameParent(parent, way)}`;
    if (!trace.isChosen(parent)) return { text: `${subject} is left out.`, missing: parent };
    if (trace.isWalked(parent)) {
      if (way.owns)
        return { text: `${subject} came only by another target or a query, each of which walks on its own.` };
      return { text: `${subject} is taken, but the query's depth, include or exclude ends the walk there.` };
    }
    const how = trace.selection.walk.whole.has(parent.table) ? 'part of a whole table' : 'a required parent';
    return { text: `${subject} came only as ${how}, which brings no children but those of attached_tables.` };
  }

  /** Explains a link that the walk does not follow down. That matters only where it would have brought the row. */
  private async whyNotFollowed(link: Link): Promise<Reason[]> {
    const { trace, row } = this;
    const { graph } = trace.selection.walk;
    const parent = await this.parentBy(link, (rowId) => trace.isChosen({ table: link.parent, rowId }));
    if (!parent) return [];
    const taken = `Its ${await this.nameParent(parent, { link })} is in the subset, but`;
    if (isArrayLink(link)) return [{ text: `${taken} a link from an array brings only parents.` }];
    if (!graph.toChildren.includes(link)) return [{ text: `${taken} dependency_breaks cuts that link.` }];
    const nodes = trace.nodesAt(row.table).filter((node) => !trace.isResult(node));
    if (nodes.some((node) => trace.edgesTo(node).some((edge) => edge.owns)) && trace.isWalked(parent)) {
      return [{ text: `${taken} does not own it. An entry in owners would put that link first.` }];
    }
    // The walk's own reasons say more than that yet another parent brings no children.
    if (nodes.length > 0 && !trace.isWalked(parent)) return [];
    if (nodes.every((node) => node.roots.length === 0)) return [await this.whyParentBringsNothing(parent, { link })];
    return [{ text: `${taken} ${row.table.id} takes only its roots, and no children.` }];
  }

  private async whyNoParent(): Promise<Reason[]> {
    const { trace, row } = this;
    const { graph, outside } = trace.selection.walk;
    const reasons: Reason[] = [];
    for (const link of graph.nulled.filter(({ parent }) => parent === row.table)) {
      const table = link.child;
      const children = trace.across({ link, direction: 'children' }, row);
      const rowId = await lowestKey(children, (key) => trace.isChosen({ table, rowId: key }));
      if (rowId === undefined) continue;
      const child = await this.wording.name({ table, rowId });
      const setting = outside.nullable.has(link) ? 'outside_parents' : 'dependency_breaks';
      reasons.push({ text: `${child} points at it, but ${setting} sets ${describeLink(link)} to NULL.` });
    }
    const isReferenced = [...graph.toParents, ...outside.nullable.keys()].some(({ parent }) => parent === row.table);
    return reasons.length === 0 && isReferenced ? [{ text: 'No row of the subset needs it as a parent.' }] : reasons;
  }
}
