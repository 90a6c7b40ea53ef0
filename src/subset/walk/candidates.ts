import type { Row } from '../../model/values.js';
import type { WalkEdge } from '../../model/walk.js';
import type { Origin } from './selection.js';

/** Rows that a root or an edge has found for a node, and that the rules have yet to accept. */
export interface Candidates {
  origin: Origin;
  /** The edge that found them. Roots and whole tables have none. */
  edge?: WalkEdge;
  /** Reads the rows anew on each call, as a rule may have to see them all before it can decide on one. */
  rows(): AsyncIterable<Row[]>;
}

/** A rule's decision on one row, which came as part of `foundAmong`. */
export type RowTest = (row: Row, foundAmong: Candidates) => boolean;

export async function forEachRow(found: Candidates[], visit: (row: Row, among: Candidates) => void): Promise<void> {
  for (const candidates of found) {
    for await (const rows of candidates.rows()) {
      for (const row of rows) visit(row, candidates);
    }
  }
}
