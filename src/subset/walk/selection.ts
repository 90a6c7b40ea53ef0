import type { Key } from '../../model/keys.js';
import type { Link } from '../../model/link.js';
import { type Condition, reachedBy, withKeys } from '../../model/query.js';
import { keyOf, rowIdOf, type Table } from '../../model/schema.js';
import type { Reader, Source } from '../../model/source.js';
import type { Walk, WalkEdge, WalkNode } from '../../model/walk.js';
import { filterKeys, inBatches, type KeySet } from '../../spill/key-set.js';
import { conditionsOf } from './lookup.js';
import type { RowSet } from './row-set.js';

/** A row's origin is the way in which it first came into the result. */
export type Origin = 'roots' | 'children' | 'whole' | 'parents';

/** This is one table's part of the result. */
export interface TableSelection {
  table: Table;
  rows: RowSet;
  /** Every row is in, whatever `rows` holds. */
  whole?: boolean;
  /** The rows of a leaf table are all that this edge reaches from the first `count` of `keys`. `rows` has none of them. */
  through?: { edge: WalkEdge; keys: KeySet; count: number };
  /** This counts the rows in `rows` by their origin. */
  origins: Record<Origin, number>;
  /** This counts the rows that `max_rows_per_table` kept out. */
  overCap: number;
}

/** A node's state holds the rows that the walk has gathered there. */
export interface NodeState {
  node: WalkNode;
  rows: RowSet;
  result: TableSelection;
  /** These are the rows that `all_parents` rejected, and the links for which it did. */
  rejected: { rowIds: KeySet; links: Set<Link> };
  /** The first so many of `rows` are roots. */
  rootCount: number;
  /** The first so many of `rows` came before the completion's edges were followed. */
  ownCount: number;
}

/** This is a table to which `any_parent` has brought a row that `owned` would leave out. */
export interface Stray {
  table: Table;
  /** This link of the row points at an owner that was not taken. It is absent for a target's table. */
  owner?: Link;
}

/** A selection is the outcome of a walk: which rows of each table are in the subset. */
export interface Selection {
  walk: Walk;
  tables: Map<Table, TableSelection>;
  states: Map<WalkNode, NodeState>;
  /** These are the walk's edges, and those that complete it with attached rows and required parents. */
  edges: WalkEdge[];
  /** This counts the rows that each edge brought first, where their row ids are collected. */
  brought: Map<WalkEdge, number>;
  strays: Stray[];
}

export function tableSelectionOf({ tables }: Pick<Selection, 'tables'>, table: Table): TableSelection {
  const chosen = tables.get(table);
  if (!chosen) throw new Error(`${table.id} is not in the selection`);
  return chosen;
}

/** Returns the number of chosen rows, or undefined if only the source can count them. */
export function knownCount(chosen: TableSelection): number | undefined {
  if (chosen.through) return undefined;
  if (!chosen.whole) return chosen.rows.rowIds.size;
  return chosen.table.counted ? chosen.table.estimatedRows : undefined;
}

/**
 * Yields conditions that each match part of the chosen rows, in key order. In a keyless table they may also match
 * duplicates of those rows. `except` has row ids to leave out, and counts only where row ids are collected.
 */
export function* slicesOf(
  chosen: TableSelection,
  source: Reader,
  { ordered = false, except }: { ordered?: boolean; except?: KeySet } = {},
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
    const atOnce = ordered && keyOf(table).length === 0 && table.pseudoKey[0].pseudo !== 'digest';
    const limit = atOnce ? { keys: Number.POSITIVE_INFINITY, bytes: Number.POSITIVE_INFINITY } : source.batchLimit;
    const all = chosen.rows.rowIds.sorted();
    const wanted = except ? filterKeys(all, (key) => !except.has(key)) : all;
    for (const rowIds of inBatches(wanted, limit)) {
      yield { where: [withKeys(rowIdOf(table), rowIds)], rowIds };
    }
  }
}

export async function countSelected(chosen: TableSelection, source: Source): Promise<number> {
  const known = knownCount(chosen);
  if (known !== undefined) return known;
  let count = 0;
  for (const { where } of slicesOf(chosen, source)) count += await source.count({ table: chosen.table, where });
  return count;
}
