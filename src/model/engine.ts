import type { Context } from './context.js';
import type { CreatePlan, DdlStatement, PortableSchema } from './ddl.js';
import type { Destination, OnDuplicate } from './destination.js';
import type { ConnectOptions, Endpoint, Identity } from './endpoint.js';
import type { TableData } from './extraction.js';
import type { Link } from './link.js';
import type { Column, EngineName, Table, ValueType } from './schema.js';
import type { Source, SourceOptions } from './source.js';
import type { SyncDialect } from './sync.js';
import type { Row, Value } from './values.js';

/** What an engine's values can be, beyond what their types say. */
export interface ValueLimits {
  nulInText: boolean;
  nan: boolean;
  infinity: boolean;
  /** Dates outside the calendar, such as 0000-00-00. */
  zeroDates: boolean;
  /** Years before 1 and after 9999, and infinite dates. */
  distantDates: boolean;
  /** Numbers of any length in JSON that is not kept as text. */
  longJsonNumbers: boolean;
  /** A column keeps values of any type, and integers and reals are bound as bigints and numbers. */
  dynamicTypes: boolean;
}

export interface ScriptPlan {
  /** Absent for a script of rows only. */
  create?: CreatePlan;
  /** The tables that get rows. */
  tables: Table[];
  /** Rows may come before the rows that they point at. */
  cyclic: boolean;
  /** Links that some rows break. */
  dangling: Link[];
  onDuplicate: OnDuplicate;
  /** Tells the user of what the script leaves out. A script of rows only needs none. */
  warn?(message: string): void;
}

/** Spelling SQL needs no driver and no connection. */
export interface Quoter {
  quote(name: string): string;
  tableName(table: Pick<Table, 'schema' | 'name'>): string;
  literal(value: Value, column?: Column): string;
}

/** Writes a script for the engine's own client. */
export interface ScriptWriter {
  opening(plan: ScriptPlan): string[];
  /** One statement for all the rows. `copy` numbers a keyless row among its identical twins, from 1. */
  insert(data: Pick<TableData, 'table' | 'columns'>, rows: Row[], onDuplicate: OnDuplicate, copy?: number): string;
  closing(plan: ScriptPlan): string[];
}

/** How a column is used, which bears on the type that it can have. */
export interface ColumnRole {
  /** The most columns in a key, link or unique index that it is part of; 0 if none. */
  keyWidth: number;
  /** It, or a column linked to it, counts up by itself. */
  counter: boolean;
}

export interface Engine {
  name: EngineName;
  title: string;
  /** The schema for unqualified tables, on an engine that has several in one database. */
  defaultSchema?: string;
  limits: ValueLimits;
  /** The longest name, in bytes. */
  nameLength: number;
  /** Matches each character that no name may hold. */
  forbiddenInNames?: RegExp;
  quoter: Quoter;
  script: ScriptWriter;
  sync: SyncDialect;
  /** A table's columns in this engine's types, each wide enough for the given one. `own`: it is from this engine. */
  retype(columns: { type: ValueType; role: ColumnRole; own?: Column }[]): Pick<Column, 'type' | 'declared'>[];
  /** DDL for a portable schema. What it cannot carry goes to `leaveOut`. */
  define(schema: PortableSchema, links: Link[], leaveOut: (what: string) => void): DdlStatement[];
  /** Where that takes no connection. */
  identify?(endpoint: Endpoint): Identity | undefined;
  openSource(endpoint: Endpoint, options: SourceOptions, context: Context): Promise<Source>;
  openDestination(endpoint: Endpoint, options: ConnectOptions, context: Context): Promise<Destination>;
}
