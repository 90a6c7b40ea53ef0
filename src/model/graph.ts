import type { Link } from './link.js';
import type { Column, Schema, Table } from './schema.js';

/** The graph holds a schema's links, sorted by what the walk does with each. */
export interface Graph {
  schema: Schema;
  links: Link[];
  /** These are the `excluded_tables`, and the tables that inherit from them. */
  excluded: Set<Table>;
  /** These columns are never read: those of `exclude_columns`, and the generated ones that depend on them. */
  unread: Set<Column>;
  /** These links are followed from a parent down to its children. */
  toChildren: Link[];
  /** These links are followed from a child up to its parent. */
  toParents: Link[];
  /** These links are not followed, and are set to NULL, because of `dependency_breaks` or `excluded_tables`. */
  nulled: Link[];
  /** With `preserve_fk_opportunistically`, these of `nulled` keep their value where the parent is in the result anyway. */
  preserved: Link[];
  /** These links point into an excluded table, and cannot be NULL. */
  intoExcluded: Link[];
}
