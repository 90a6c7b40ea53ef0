export type EngineName = 'postgres' | 'mysql' | 'sqlite';

/** What a column holds, in terms that every engine shares. */
export type ValueType =
  | { kind: 'integer'; bits: number; unsigned?: boolean; range?: [least: number, most: number] }
  /** `loose`: the engine does not enforce the declared bounds. */
  | { kind: 'decimal'; precision?: number; scale?: number; loose?: boolean }
  /** `decimals`: values are rounded to so many. */
  | { kind: 'float'; bits: 32 | 64; decimals?: number }
  | { kind: 'boolean' }
  /** `length` counts characters, `bytes` encoded bytes. */
  | { kind: 'text'; length?: number; bytes?: number; padded?: boolean }
  | { kind: 'bytes'; length?: number; padded?: boolean }
  | { kind: 'bits'; length?: number; varying?: boolean }
  | { kind: 'date' }
  /** `duration`: may be negative or exceed a day. */
  | { kind: 'time'; precision: number; duration?: boolean }
  /** `zoned` values are instants, held in UTC. `epoch32` ones lie between 1970 and 2038. */
  | { kind: 'timestamp'; precision: number; zoned?: boolean; epoch32?: boolean }
  | { kind: 'uuid' }
  /** `verbatim`: spacing, key order and repeated keys are kept. */
  | { kind: 'json'; verbatim?: boolean }
  | { kind: 'enum'; labels: string[] }
  | { kind: 'array'; element: ValueType; delimiter: string }
  /** Bytes: a 4-byte SRID, then WKB. */
  | { kind: 'geometry' }
  /** Known to one engine only, and carried in that engine's text form. */
  | { kind: 'other' }
  /** No declared type. */
  | { kind: 'any' };

export interface Column {
  name: string;
  type: ValueType;
  /** The type as its engine spells it. */
  declared: string;
  nullable: boolean;
  /** Two values are equal only when they are spelled alike. */
  exact: boolean;
  /** SQL of the column's engine. */
  default?: string;
  /** The expression of a generated column. */
  generated?: string;
  /** SQL that sets it whenever its row changes. */
  onUpdate?: string;
  autoIncrement?: boolean;
  /** The number that the column's counter gives out next, in digits. It is absent where it cannot be read. */
  nextValue?: string;
  /** Text that looks like a number is stored as one. */
  coercesNumbers?: boolean;
  collation?: string;
  charset?: string;
  /** The type to cast keys to, where that differs from `declared`. */
  baseType?: string;
  /** Not stored: part of a keyless table's address. Identical rows share a `digest` and differ in `copy`. */
  pseudo?: 'position' | 'digest' | 'copy';
}

export interface Index {
  name: string;
  /** The leading parts that are plain columns. */
  columns: string[];
  unique: boolean;
  descending?: boolean[];
  /** On MySQL, for each part, how many leading characters or bytes are indexed. Null stands for the whole value. */
  prefixLengths?: (number | null)[];
  /** The unique index takes NULLs for equal, and so allows only one of them. */
  nullsNotDistinct?: boolean;
  /** Why the columns alone do not describe it: "partial", "expression", "full-text" and so on. */
  special?: string;
  /** SQL that lists all its parts, where some are expressions. */
  expression?: string;
}

export interface Table {
  /** `table`, or `schema.table` outside the default schema. Unique within a Schema. */
  id: string;
  schema: string;
  name: string;
  columns: Column[];
  primaryKey: string[];
  /** As `Index.prefixLengths`, for the primary key. */
  primaryKeyPrefixLengths?: (number | null)[];
  /** The ids of the tables that this one inherits from directly. */
  inherits?: string[];
  /** All but the primary key. */
  indexes: Index[];
  checks: { name: string; expression: string }[];
  /** What tells rows apart where no key does. */
  pseudoKey: Column[];
  estimatedRows: number;
  /** `estimatedRows` is a real count. */
  counted?: boolean;
  partitioning?: { expression: string; partitions: { schema: string; name: string; leaf: boolean }[] };
  /** Some or all of its rows live on another server. */
  foreign?: boolean;
  /** Writes to it cannot be rolled back. */
  nonTransactional?: boolean;
}

export type LinkAction = 'NO ACTION' | 'RESTRICT' | 'CASCADE' | 'SET NULL' | 'SET DEFAULT';

/** A foreign key by names, as catalogs give it and the cache stores it. */
export interface ForeignKey {
  name: string;
  child: string;
  columns: string[];
  parent: string;
  parentColumns: string[];
  origin: 'declared' | 'supplied' | 'inferred';
  /** SQL that limits the link to some child rows. */
  where?: string;
  onDelete?: LinkAction;
  /** The columns that ON DELETE SET NULL or SET DEFAULT changes, where it does not change them all. */
  onDeleteColumns?: string[];
  onUpdate?: LinkAction;
  deferral?: 'immediate' | 'deferred';
  /** The link is MATCH FULL: its columns are either all NULL or none is. */
  matchFull?: boolean;
  /** The last column is a PERIOD, so the parents are the rows whose periods overlap the child's. */
  period?: boolean;
  /** The link is declared on these partitions alone, and applies to no other rows of the child. */
  partitions?: { schema: string; name: string }[];
}

/** A database's catalog, as plain data. */
export interface Schema {
  engine: EngineName;
  /** The kind of server, where an engine has several whose SQL differs. */
  flavour?: 'mysql' | 'mariadb';
  /** The database's default character set and collation, on an engine where a new table takes them on. */
  defaults?: { charset: string; collation: string };
  defaultSchema: string;
  /** Every schema, those without tables too. */
  namespaces: string[];
  tables: Table[];
  foreignKeys: ForeignKey[];
  /** Views, routines, triggers, and every other part of the schema that only a same-engine copy carries. */
  objects: { kind: string; name: string }[];
}

export function tableId(schema: string, name: string, defaultSchema: string): string {
  return schema === defaultSchema ? name : `${schema}.${name}`;
}

export function columnsNamed(table: Table, names: readonly string[]): Column[] {
  return names.map((name) => {
    const column = table.columns.find((candidate) => candidate.name === name);
    if (!column) throw new Error(`${table.id} has no column ${name}`);
    return column;
  });
}

export function uniqueKeys(table: Table): string[][] {
  const indexes = table.indexes.filter((index) => index.unique && !index.special).map((index) => index.columns);
  return table.primaryKey.length > 0 ? [table.primaryKey, ...indexes] : indexes;
}

/** A table that is thought to have fewer rows is counted, up to this many. */
export const SMALL_TABLE = 10_000;

/** The primary key, else a unique key that holds no NULL, else nothing. */
export function keyOf(table: Table): Column[] {
  const candidates = uniqueKeys(table).map((names) => columnsNamed(table, names));
  return candidates.find((columns) => columns.every((column) => !column.nullable)) ?? [];
}

/** The columns that pick out exactly one row. */
export function addressOf(table: Table): Column[] {
  const key = keyOf(table);
  return key.length > 0 ? key : table.pseudoKey;
}

export function isUnique(table: Table, columns: readonly Column[]): boolean {
  return uniqueKeys(table).some((key) => key.every((name) => columns.some((column) => column.name === name)));
}

/** Whether a look-up by these columns can use an index. */
export function isIndexed(table: Table, columns: readonly Column[]): boolean {
  const usable = table.indexes.filter((index) => index.special !== 'full-text');
  const leading = [table.primaryKey[0], ...usable.map((index) => index.columns[0])];
  return columns.some((column) => leading.includes(column.name));
}

export function emptySchema(engine: EngineName, defaultSchema: string): Schema {
  return { engine, defaultSchema, namespaces: [defaultSchema], tables: [], foreignKeys: [], objects: [] };
}
