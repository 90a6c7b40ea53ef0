import type { Context } from './context.js';
import type { Shortcut, TableData } from './extraction.js';
import type { Link } from './link.js';
import type { KeyMatch, RowQuery } from './query.js';
import type { Column, EngineName, Schema, Table, ValueType } from './schema.js';
import type { SyncDialect } from './sync.js';
import type { Batch, Row, Value } from './values.js';

export interface ServerEndpoint {
  engine: 'postgres' | 'mysql';
  /** A name, an address, or the path of a Unix socket. */
  host?: string;
  port?: number;
  user?: string;
  password?: string;
  database: string;
  /** The URL's query, with lower-case keys. */
  options: Record<string, string>;
}

export type Endpoint = ServerEndpoint | { engine: 'sqlite'; path: string };

/** An endpoint as messages name it: never with its password. */
export function describeEndpoint(endpoint: Endpoint): string {
  if (endpoint.engine === 'sqlite') return endpoint.path;
  const { engine, user, host = '', port, database } = endpoint;
  return `${engine}://${user ? `${user}@` : ''}${host}${port ? `:${port}` : ''}/${database}`;
}

/** What a database is, however it was reached. */
export interface Identity {
  /** One entry per database read. A replica shares them with its primary, and so may a restored backup. */
  databases: string[];
  /** Tells a server from its restored backups. Absent on a replica, whose primary must not be written either. */
  instance?: string;
}

export interface ConnectOptions {
  concurrency: number;
  /** How long to wait for a connection or a lock. */
  timeoutSeconds: number;
}

export interface SourceOptions extends ConnectOptions {
  schemaSource?: Endpoint;
  /** Table names in the config, which may point outside the database. */
  mentionedTables: string[];
}

/** A connection that reads. A stream holds it, so nothing else is asked until that ends. */
export interface Reader {
  /** The most that one statement can look up. */
  batchLimit: { keys: number; bytes: number };
  select(query: RowQuery, shortcut?: Shortcut): AsyncIterable<Batch>;
}

/** One read-only snapshot. */
export interface Source extends Reader {
  schema: Schema;
  identity: Identity;
  /** How many further connections may share the snapshot. */
  spareReaders: number;
  /** Nothing if the server has none to give. It is closed with the source. */
  openReader(): Promise<Reader | undefined>;
  count(query: Pick<RowQuery, 'table' | 'where'>): Promise<number>;
  /** For each key, the matched columns of one row that it equals by the source's rules, if there is such a row. */
  matchEach(table: Table, match: KeyMatch): Promise<(Row | undefined)[]>;
  /** Replaces the estimates of small tables with counts. */
  countSmallTables(): Promise<void>;
  /** The room that the rows of each table take on a server, where that is known. */
  storedBytes(): Promise<Map<Table, number>>;
  /** Has the source parse a query that holds the user's SQL, as one statement, without reading a row. */
  check(query: RowQuery): Promise<void>;
  nativeSchema(): Promise<Definition[]>;
  close(): Promise<void>;
}

/** One piece of DDL. Only the engine that made it can read `sql`. */
export interface Definition {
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
export interface Blueprint {
  tables: Table[];
  /** The source's catalog, whose names and database-wide settings bear on its own DDL. */
  source?: Schema;
  /** The schemas that the result takes over. */
  namespaces: string[];
  definitions: Definition[];
  /** False under `--no-constraints`. */
  constraints: boolean;
  /** The links that become constraints. */
  links: Link[];
  /** Those among them that some rows break. */
  dangling: Set<Link>;
}

export type OnDuplicate = 'error' | 'ignore' | 'override';

export interface LoadPlan {
  /** All that the destination holds goes. */
  replace: boolean;
  create: Blueprint;
  /** Tables of the destination that stay, and are emptied or written to. */
  reuse: Table[];
  empty: Table[];
  /** The destination's own links that rows of the result will break. */
  dangling: Link[];
  hasUserSql: boolean;
  allowTriggers: boolean;
}

/** A write in progress. Nobody sees any of it before `commit`. */
export interface Load {
  /** The engine itself checks the constraints that `addConstraints` makes. */
  checksLinks: boolean;
  write(data: TableData): Promise<void>;
  /** Writes into a table that may hold rows, and gives the number added. */
  merge(data: TableData, onDuplicate: OnDuplicate): Promise<number>;
  countRows(table: Table): Promise<number>;
  /** How many distinct values of the link point at nothing. */
  countDangling(link: Link): Promise<number>;
  runUserSql(sql: string): Promise<void>;
  addConstraints(): Promise<void>;
  /** Adds triggers and views, and moves sequences past the keys. */
  finishSchema(): Promise<void>;
  commit(): Promise<void>;
}

/** A table that a load will write, and the columns that it has values for. */
export type Written = Pick<TableData, 'table' | 'columns'>;

export interface Destination {
  /** What it holds now. */
  schema: Schema;
  /** Absent while the database does not exist. */
  identity?: Identity;
  /** Keeps other runs out until `close`, then reads `schema`. Creates a missing database. */
  claim(): Promise<void>;
  /** Reads `schema` and changes nothing. */
  inspect(): Promise<void>;
  countRows(table: Table, atMost?: number): Promise<number>;
  /** Tries the blueprint's DDL on the server, and gives the generated columns that it can only have as plain ones. */
  rehearse?(blueprint: Blueprint): Promise<Column[]>;
  begin(plan: LoadPlan, written: Written[]): Promise<Load>;
  /** Undoes all that was not committed. */
  close(): Promise<void>;
}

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

export interface ScriptPlan {
  /** Absent for a script of rows only. */
  create?: Blueprint;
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
export interface Speller {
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
  speller: Speller;
  script: ScriptWriter;
  sync: SyncDialect;
  /** A table's columns in this engine's types, each wide enough for the given one. `own`: it is from this engine. */
  retype(columns: { type: ValueType; role: ColumnRole; own?: Column }[]): Pick<Column, 'type' | 'declared'>[];
  /** DDL for a portable schema. What it cannot carry goes to `leaveOut`. */
  define(schema: PortableSchema, links: Link[], leaveOut: (what: string) => void): Definition[];
  /** Where that takes no connection. */
  identify?(endpoint: Endpoint): Identity | undefined;
  openSource(endpoint: Endpoint, options: SourceOptions, context: Context): Promise<Source>;
  openDestination(endpoint: Endpoint, options: ConnectOptions, context: Context): Promise<Destination>;
}
