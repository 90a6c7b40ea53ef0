import type { Key } from '../../model/keys.js';
import type { Link } from '../../model/link.js';
import { type Condition, reachedBy, withKeys } from '../../model/query.js';
import { keyOf, rowIdOf, type Table } from '../../model/schema.js';
import type { Reader, Source } from '../../model/source.js';
import type { Walk, WalkEdge, WalkNode } from '../../model/walk.js';
import { filterKeys, inBatches, type KeySet } from '../../spill/key-set.js';
import { conditionsOf } from './lookup.js';
import type { RowSet } from './row-set.js';

export type Origin = 'roots' | 'children' | 'whole' | 'parents';

/** One table's part of the result. */
export interface TableSelection {
  table: Table;
  rows: RowSet;
  /** Every row is in, whatever `rows` holds. */
  whole?: boolean;
  /** The rows are all those that this step reaches from the first `count` of `keys`, and `rows` holds none of them. */
  through?: { edge: WalkEdge; keys: KeySet; count: number };
  /** How the rows that are held one by one first came. */
  origins: Record<Origin, number>;
  /** Rows that the cap kept out. */
  overCap: number;
}

/** The rows that a walk has gathered at one stop. */
export interface NodeState {
  node: WalkNode;
  rows: RowSet;
  result: TableSelection;
  /** Rows that the `all_parents` rule kept out, and the links that did it. */
  vetoed: { rowIds: KeySet; links: Set<Link> };
  /** The first so many of `rows` are roots. */
  rootCount: number;
  /** The first so many came by the walk proper or, at the result's own station, as part of a whole table. */
  ownCount: number;
}

export interface Selection {
  walk: Walk;
  tables: Map<Table, TableSelection>;
  states: Map<WalkNode, NodeState>;
  /** The walk's steps, and those that complete it with attached rows and required parents. */
  edges: WalkEdge[];
  /** Rows first brought by each step, among those held one by one. */
  brought: Map<WalkEdge, number>;
}

export function tableSelectionOf({ tables }: Pick<Selection, 'tables'>, table: Table): TableSelection {
  const chosen = tables.get(table);
  if (!chosen) throw new Error(`${table.id} is not in the selection`);
  return chosen;
}

/** The number of chosen rows, where it is known without asking the source. */
export function knownCount(chosen: TableSelection): number | undefined {
  if (chosen.through) return undefined;
  if (!chosen.whole) return chosen.rows.rowIds.size;
  return chosen.table.counted ? chosen.table.estimatedRows : undefined;
}

/**
 * Conditions that each match part of the chosen rows, in key order. A keyless table's may match twins too.
 * `except` has addresses to leave out, of rows that are held one by one.
 */
export function* slicesOf(
  chosen: TableSelection,
  source: Reader,
  ordered = false,
  except?: KeySet,
): Generator<{ where: Condition[]; rowIds?: Key[] }> {
  const { table, through } = chosen;
  if (chosen.whole) {
    yield { where: [] };
  } else if (through) {
    for (const keys of inBatches(through.keys.range(0, through.count), source.batchLimit)) {
      yield { where: [reachedBy(through.edge, keys), ...conditionsOf(through.edge)] };
    }
  } else {
    // A row's place on disk says nothing of its order, so one statement has to sort them all.
    const atOnce = ordered && keyOf(table).length === 0 && table.pseudoKey[0].pseudo === 'position';
    const limit = atOnce ? { keys: Number.POSITIVE_INFINITY, bytes: Number.POSITIVE_INFINITY } : source.batchLimit;
    const all = chosen.rows.rowIds.sorted();
    for (const rowIds of inBatches(except ? filterKeys(all, (key) => !except.has(key)) : all, limit)) {
      yield { where: [withKeys(rowIdOf(table), rowIds)], rowIds };
    }
  }
}

export async function countSelected(chosen: TableSelection, source: Source): Promise<number> {
  let count = knownCount(chosen);
  if (count !== undefined) return count;
  count = 0;
  for (const { where } of slicesOf(chosen, source)) count += await source.count({ table: chosen.table, where });
  return count;
}
