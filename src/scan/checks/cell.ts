import type { MaskRuleName } from '../../model/job.js';
import type { Row } from '../../model/values.js';
import type { ScanFinding } from '../types.js';

/** A cell is one column's value in one row, as the copy would have it. */
export interface Cell {
  texts: string[];
  /** The texts were picked out of bytes that are no text, which the rules for text cannot take. */
  binary?: boolean;
  /** If a mask has changed the value, these are its texts in the source. What they lack is a stand-in. */
  realTexts?: string[];
  realRow: Row;
}

/** A hit is something personal in a cell. */
export interface Hit {
  kind: ScanFinding['kind'];
  /** This rule would help where the hit is a whole text, or lies in a place of its own. */
  rule?: MaskRuleName;
  /** `redact` would replace it. */
  redactable: boolean;
  /** This masked column has the value. */
  source?: string;
  /** This may well be a coincidence, so it counts only if many rows have one. */
  doubtful?: boolean;
}

/** A check returns the hits of one sort in a column's cell. */
export type Check = (cell: Cell) => Hit[];
