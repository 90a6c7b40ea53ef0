import type { Writable } from 'node:stream';
import type { OnDuplicate } from './destination.js';
import type { Endpoint } from './endpoint.js';
import type { Operand } from './query.js';
import type { Schema } from './schema.js';

export interface Target {
  table: string;
  where?: string;
  percent?: number;
  limit?: number;
  orderBy?: string;
  /** From `--row`: the column holds this value. */
  equals?: { column: string; value: Operand };
}

/** A DBcut query with its defaults filled in. An absent limit is no limit. */
export interface Query {
  from: string;
  where?: unknown;
  orderBy: string[];
  offset?: number;
  limit?: number;
  backrefLimit?: number;
  backrefDepth: number;
  joinDepth: number;
  include: string[];
  exclude: string[];
}

export interface SuppliedLink {
  fk_table: string;
  fk_columns: string[];
  target_table: string;
  target_columns: string[];
  where?: string;
}

export type Resolver = (schema: Schema) => SuppliedLink[] | Promise<SuppliedLink[]>;

export interface ExportedTable {
  name: string;
  columns: string[];
  rows: AsyncIterable<Record<string, unknown>>;
}

export type Exporter = (tables: AsyncIterable<ExportedTable>, out: Writable) => void | Promise<void>;

export const MASK_RULES = [
  'email',
  'name',
  'first_name',
  'last_name',
  'phone',
  'address',
  'city',
  'company',
  'text',
  'ip',
  'uuid',
  'credit_card',
  'hash',
  'scramble',
  'shuffle',
  'date_shift',
  'constant',
  'null',
  'keep',
] as const;

export type MaskFunction = (value: unknown, row: Record<string, unknown>) => unknown;

export type MaskRule =
  | { rule: (typeof MASK_RULES)[number]; days?: number; value?: string | number | bigint | boolean | null }
  | { rule: 'function'; call: MaskFunction };

/** Everything that decides which rows come out, and with which values. The cache's key covers all of it. */
export interface RowSettings {
  targets: Target[];
  queries: Query[];
  seed: string;
  childRows: 'all_parents' | 'any_parent';
  filters: { table?: string; column?: string; condition: string }[];
  maxRows?: number | Record<string, number>;
  passthrough: string[];
  excluded: string[];
  attached: string[];
  keepDisconnected: boolean;
  suppliedLinks: SuppliedLink[];
  resolvers: Resolver[];
  inferLinks: boolean;
  breaks: { child: string; parent: string; preserve: boolean }[];
  excludeColumns: string[];
  /** A required link may point into an excluded table: there are no constraints, or the user's SQL mends it. */
  tolerateDangling: boolean;
  mask: { rules: [pattern: string, rule: MaskRule][]; secret?: string; strict: boolean };
}

export type OnMisfit = 'fail' | 'null' | 'nearest';

export interface LoadSettings {
  schema: 'copy' | 'portable' | 'existing';
  /** Absent where the config is silent, as commands differ in their defaults. */
  onExisting?: 'fail' | 'replace' | 'merge';
  onDuplicate?: OnDuplicate;
  onMisfit: OnMisfit;
  allowEmpty: boolean;
  allowTriggers: boolean;
  constraints: boolean;
  preConstraintSql: string[];
  postSubsetSql: string[];
}

export interface CacheSettings {
  directory: string;
  maxAgeSeconds: number;
  /** This is `--force-refresh`: entries are written, but none is read. */
  refresh: boolean;
}

/** A job is a validated config, whichever file format or flags it came from. */
export interface Job {
  /** Resolved on demand, so that a dump needs no destination password in the environment. */
  source(): Endpoint;
  destination(): Endpoint | undefined;
  schemaSource(): Endpoint | undefined;
  rows: RowSettings;
  load: LoadSettings;
  /** This is absent if the job uses no cache. */
  cache?: CacheSettings;
  concurrency: number;
  timeoutSeconds: number;
  naturalKeys: Record<string, string[]>;
  exporters: Record<string, Exporter>;
  /** It came from a DBcut file, whose commands keep that tool's defaults. */
  dbcut: boolean;
  /** Flags cut it down from what the file says. */
  narrowed: boolean;
}
