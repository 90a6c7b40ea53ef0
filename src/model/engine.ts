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

/** These flags say which unusual values an engine can store, beyond what its types say. */
export interface ValueLimits {
  nulInText: boolean;
  nan: boolean;
  infinity: boolean;
  /** The engine stores dates outside the calendar, such as 0000-00-00. */
  zeroDates: boolean;
  /** The engine stores years before 1 and after 9999, and infinite dates. */
  distantDates: boolean;
  /** The engine stores numbers of any length in JSON, even where it does not keep the JSON as text. */
  longJsonNumbers: boolean;
  /** A column keeps values of any type, and integers and reals are bound as bigints and numbers. */
  dynamicTypes: boolean;
}

/** A script plan says what a SQL dump will hold, so that the engine can write its opening and closing statements. */
export interface ScriptPlan {
  /** This is absent for a script of rows only. */
  create?: CreatePlan;
  /** These tables get rows. */
  tables: Table[];
  /** Rows may come before the rows that they point at. */
  cyclic: boolean;
  /** Some rows break these links. */
  dangling: Link[];
  onDuplicate: OnDuplicate;
  /** Tells the user of what the script leaves out. A script of rows only does not need it. */
  warn?(message: string): void;
}

/** A quoter renders names and values as SQL. It needs no driver and no connection. */
export interface Quoter {
  quote(name: string): string;
  tableName(table: Pick<Table, 'schema' | 'name'>): string;
  literal(value: Value, column?: Column): string;
}

/** A script writer renders a SQL dump for the engine's own client. */
export interface ScriptWriter {
  opening(plan: ScriptPlan): string[];
  /** Renders one statement for all the rows. In a keyless table, `copy` numbers a row among its duplicates, from 1. */
  insert(data: Pick<TableData, 'table' | 'columns'>, rows: Row[], onDuplicate: OnDuplicate, copy?: number): string;
  closing(plan: ScriptPlan): string[];
}

/** A role says how a column is used, which bears on the type that it can have. */
export interface ColumnRole {
  /** This is the number of columns in the widest key, link or unique index that holds the column, or else 0. */
  keyWidth: number;
  /** The column, or one that is linked to it, counts up by itself. */
  counter: boolean;
}

/** An engine is all that the rest of the program knows of one kind of database. `loadEngine` gives one by its name. */
export interface Engine {
  name: EngineName;
  /** Messages call the engine by this name. */
  title: string;
  /** Unqualified tables are in this schema. It is absent if a database has no schemas within it. */
  defaultSchema?: string;
  limits: ValueLimits;
  /** A name can have at most this many bytes. */
  nameLength: number;
  /** This matches each character that no name may hold. */
  forbiddenInNames?: RegExp;
  /** A table can inherit its columns from another. */
  hasTableInheritance: boolean;
  /** A session has settings, such as a time zone, that can change which rows a condition picks. */
  hasSessionSettings: boolean;
  quoter: Quoter;
  script: ScriptWriter;
  sync: SyncDialect;
  /**
   * Chooses this engine's types for a table's columns, each wide enough for the given type. `own` is the original
   * column, and is given only if that comes from this engine.
   */
  retype(columns: { type: ValueType; role: ColumnRole; own?: Column }[]): Pick<Column, 'type' | 'declared'>[];
  /** Renders the DDL for a portable schema, and reports to `leaveOut` each part that it cannot carry. */
  define(schema: PortableSchema, links: Link[], leaveOut: (what: string) => void): DdlStatement[];
  /** Returns how many leading characters of a column to index, or undefined if an index can hold its whole values. */
  indexPrefixLength?(column: Column): number | undefined;
  /** Identifies a database without connecting, on an engine that can. Returns undefined if it does not exist. */
  identify?(endpoint: Endpoint): Identity | undefined;
  openSource(endpoint: Endpoint, options: SourceOptions, context: Context): Promise<Source>;
  openDestination(endpoint: Endpoint, options: ConnectOptions, context: Context): Promise<Destination>;
}
