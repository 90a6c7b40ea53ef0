import type { Link } from './link.js';
import { type Condition, linkConditionOf } from './query.js';
import type { Table } from './schema.js';

/** This is SQL from the config that holds for some rows of a table. `setting` is the key that it stands under. */
export interface RowCondition {
  table: Table;
  sql: string;
  setting: string;
}

/** The source works a flag out for each row that it reads: whether a link with a `where` applies, or a condition holds. */
export type RowFlag = Link | RowCondition;

export function isLink(flag: RowFlag): flag is Link {
  return 'child' in flag;
}

export function tableOfFlag(flag: RowFlag): Table {
  return isLink(flag) ? flag.child : flag.table;
}

/** Returns the condition under which a flag is set. A link without a `where` has none, and needs no flag. */
export function conditionOfFlag(flag: RowFlag): Condition[] {
  return isLink(flag) ? linkConditionOf(flag) : [{ kind: 'sql', sql: flag.sql, setting: flag.setting }];
}
