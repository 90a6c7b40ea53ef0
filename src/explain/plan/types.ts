import type { SuppliedLink } from '../../model/job.js';

/** These count a table's rows by the way in which each first came. They add up to the table's `rows`. */
export interface Origins {
  roots: number;
  children: number;
  whole: number;
  parents: number;
}

/** This is a table as in a run's report, with the ways in which its rows come. */
export interface PlannedTable {
  source_rows: number;
  /** `source_rows` is the engine's estimate. `rows` is always exact. */
  estimated: boolean;
  rows: number;
  note?: string;
  /** This counts the rows that come only as required parents, in a target's table or one below it. */
  outside_parents?: number;
  /** This counts the values that `outside_parents` sets to NULL, by column. */
  nulled?: Record<string, number>;
  /**
   * Under `owned`, this names the links that may own a row, for each target's table above this one. The first list
   * with a link that applies to the row holds its owners.
   */
  owners?: Record<string, string[][]>;
  /** This estimates the data in the chosen rows, from a sample of the table. Indexes do not count. */
  bytes: number;
  origins: Origins;
  /** This says why `rows` is 0, and is absent otherwise. */
  empty_because?: string;
}

export interface PlannedLink {
  /** This is the link as messages name it: `orders.customer_id → customers`. */
  name: string;
  child: string;
  columns: string[];
  parent: string;
  /** These count the rows that first came by this link, in each direction. */
  brings: { children: number; parents: number };
  /** It is set to NULL in every row, or only where its parent is not in the result. */
  set_to_null?: 'always' | 'without_parent';
}

/** This is a look-up of the walk that has to read a whole table. */
export interface MissingIndex {
  table: string;
  columns: string[];
  sql: string;
}

/** This is a large table that no roots of the config could get a row from. */
export interface UnreachedTable {
  table: string;
  source_rows: number;
  estimated: boolean;
  reason: string;
}

/** This is a link that names and sampled values point to, and that neither the database nor the config has. */
export interface MissingLink {
  name: string;
  evidence: string;
  /** This is ready for `fk_augmentation`. */
  entry: SuppliedLink;
}

/** A plan says what a run would take. `plan --format json` prints it. */
export interface Plan {
  version: 1;
  /** Parents come before their children. */
  tables: Record<string, PlannedTable>;
  links: PlannedLink[];
  /** This is the link that brings most rows. It is absent if none brings a row. */
  heaviest_link?: PlannedLink;
  /** Each entry is a group of tables whose links form a cycle. */
  cycles: string[][];
  /** The largest table comes first. Those in `excluded_tables` are not listed. */
  unreached_tables: UnreachedTable[];
  /** The largest table comes first. */
  missing_indexes: MissingIndex[];
  /** These copied columns are masked. `rule` is a description for people, such as "email in some rows". */
  masked_columns: { table: string; column: string; rule: string }[];
  missing_links: MissingLink[];
  /** These copied columns look personal and have no entry in `mask`. Each comes with a rule to try. */
  unmasked_columns: { table: string; column: string; rule: string }[];
  warnings: string[];
}
