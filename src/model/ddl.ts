import type { Link } from './link.js';
import type { Column, Schema, Table } from './schema.js';
import type { Value } from './values.js';

/** This is one piece of DDL. Only the engine that made it can read `sql`. */
export interface DdlStatement {
  /** The `setup` and `table` phases run before the rows are written, and the others after. */
  phase: 'setup' | 'table' | 'index' | 'link' | 'object';
  kind: string;
  name: string;
  /** The statement belongs to the table with this id. */
  table?: string;
  sql: string;
  /** For a link, these are its columns. */
  columns?: string[];
  /** This holds what goes with `sql` but cannot be part of it, such as the session settings of a routine. */
  options?: string;
  /** If `sql` covers many objects and is refused, this takes its place, and skips only those at fault. */
  lenientSql?: string;
  /** The statement is skipped if its object exists. It may need a right that the user lacks, so failing only warns. */
  optional?: boolean;
  /** This kind of server wrote `sql`. It is absent on portable DDL, and in cache entries of version 1. */
  flavour?: Schema['flavour'];
}

/** A create plan lists what to create, in the terms of the engine that gets them. */
export interface CreatePlan {
  tables: Table[];
  /** This is the source's catalog, whose names and database-wide settings bear on its own DDL. */
  source?: Schema;
  /** The result takes over these schemas. */
  namespaces: string[];
  definitions: DdlStatement[];
  /** This is false under `--no-constraints`. */
  constraints: boolean;
  /** These links become constraints. */
  links: Link[];
  /** Some rows break these among the links. */
  dangling: Set<Link>;
}

/** A portable expression is a default or a check, in parts that every engine can render. */
export type PortableExpression = (
  | { kind: 'sql' | 'column'; text: string }
  | { kind: 'value'; value: Value; column?: Column }
  | { kind: 'now'; of: 'timestamp' | 'date' | 'time' }
  | { kind: 'uuid' | 'length' }
)[];

/** A portable schema has been renamed and retyped for an engine. It has the defaults and checks that translate. */
export interface PortableSchema {
  tables: Table[];
  defaults: Map<Column, PortableExpression>;
  /** `written` is the check as the source has it. */
  checks: Map<Table, { name: string; expression: PortableExpression; written: string }[]>;
}
