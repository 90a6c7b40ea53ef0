import type { SuppliedLink } from '../model/job.js';
import type { Link } from '../model/link.js';

/** Returns a link as an entry of `fk_augmentation`. */
export function suppliedLinkOf({ key }: Link): SuppliedLink {
  const { child, columns, parent, parentColumns, where } = key;
  return { fk_table: child, fk_columns: columns, target_table: parent, target_columns: parentColumns, where };
}
