import type { Link } from './link.js';
import type { Column, Schema, Table } from './schema.js';
import type { Value } from './values.js';

/** One piece of DDL. Only the engine that made it can read `sql`. */
export interface DdlStatement {
  /** `table` and `setup` come before the rows, the others after. */
  phase: 'setup' | 'table' | 'index' | 'link' | 'object';
  kind: string;
  name: string;
  /** The id of the table that it belongs to. */
  table?: string;
  sql: string;
  /** A link's columns. */
  columns?: string[];
  /** What goes with `sql` but cannot be part of it, such as the session settings of a routine. */
  options?: string;
  /** Skipped if it exists already, and with a warning if it fails: it may need a right that the user lacks. */
  optional?: boolean;
  /** The kind of server that wrote `sql`. It is absent on portable DDL, and in cache entries of version 1. */
  flavour?: Schema['flavour'];
}

/** Tables to create, in the terms of the engine that gets them. */
export interface CreatePlan {
  tables: Table[];
  /** The source's catalog, whose names and database-wide settings bear on its own DDL. */
  source?: Schema;
  /** The schemas that the result takes over. */
  namespaces: string[];
  definitions: DdlStatement[];
  /** False under `--no-constraints`. */
  constraints: boolean;
  /** The links that become constraints. */
  links: Link[];
  /** Those among them that some rows break. */
  dangling: Set<Link>;
}

/** A plain value or expression that every engine can spell. */
export type PortableExpression = (
  | { kind: 'sql' | 'column'; text: string }
  | { kind: 'value'; value: Value; column?: Column }
  | { kind: 'now'; of: 'timestamp' | 'date' | 'time' }
  | { kind: 'uuid' | 'length' }
)[];

/** A schema renamed and retyped for an engine, with the defaults and checks that translate. */
export interface PortableSchema {
  tables: Table[];
  defaults: Map<Column, PortableExpression>;
  checks: Map<Table, { name: string; expression: PortableExpression }[]>;
}
