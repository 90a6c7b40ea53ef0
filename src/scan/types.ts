import type { PersonalKind } from '../discover/personal/finding.js';
import type { MaskRuleName } from '../model/job.js';

/** A finding is a copied column that still holds personal data after the masks. It never has a value. */
export interface ScanFinding {
  table: string;
  column: string;
  /** This is `masked_value` if the column holds real values of a masked column, and otherwise what its values look like. */
  kind: 'masked_value' | PersonalKind;
  /** This counts the copied rows in which something was found. */
  rows: number;
  /** This rule would help. It is absent for a generated column, whose inputs need the rules. */
  rule?: MaskRuleName;
  /** With `masked_value`, these are the masked columns whose values were found, each as `table.column`. */
  sources?: string[];
}

/** This is the result of `scan`. The copy is clean if it has no findings. */
export interface Scan {
  version: 1;
  findings: ScanFinding[];
}
