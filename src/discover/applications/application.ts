import type { WrittenRule } from '../../model/mask-rule.js';
import type { Need } from '../roots/design.js';

/** This is a link of a known application. Its tables are named without their prefix. */
export interface KnownLink {
  table: string;
  column: string;
  parent: string;
  parentColumn: string;
  /** This SQL is the same on every engine. */
  where?: string;
}

/** These rows are needed whichever accounts are sampled. */
export interface KnownRoot {
  table: string;
  where: string;
  reason: string;
}

/** This is what the names in an application's schema cannot tell. Its tables are named without their prefix. */
export interface Application {
  name: string;
  /** The application is recognised by these tables and columns, under one prefix. */
  signature: Record<string, string[]>;
  /** The sites of a network have numbered prefixes, such as `wp_2_`, and share these tables under the plain one. */
  sharedTables: string[];
  /** These are all the links that leave the tables named here, so any other guess about those tables is wrong. */
  links: KnownLink[];
  /** No link leaves these tables. */
  unlinked: string[];
  /** Each of these tables is sampled, unless it is very small or the rows of an earlier one own it. */
  sampled: string[];
  roots: KnownRoot[];
  /** These tables are copied whole. */
  whole: Record<string, Need>;
  /** These are entries of `attached_tables`, as `table.column`. */
  attached: string[];
  /** These are entries of `owners`, as `table.column`. */
  owners: string[];
  /** These are entries of `mask`, by `table.column`, as a config has them. They win over any guess. */
  masks: Record<string, WrittenRule>;
}

/** Reads a link from the form `table.column`, `parent.column`. */
export function link(from: string, to: string, where?: string): KnownLink {
  const [table, column] = from.split('.');
  const [parent, parentColumn] = to.split('.');
  return { table, column, parent, parentColumn, where };
}

/** This rule leaves a column as the application has it where nothing was entered. */
export const EMPTY = { rule: 'constant', value: '' } as const;
