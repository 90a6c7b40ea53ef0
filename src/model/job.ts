import type { Writable } from 'node:stream';
import type { OnDuplicate } from './destination.js';
import type { Endpoint } from './endpoint.js';
import type { Schema } from './schema.js';

/** A target is one entry of `initial_targets`, or comes from `--row` or `--percent`. */
export interface Target {
  table: string;
  where?: string;
  percent?: number;
  limit?: number;
  orderBy?: string;
  /** `--row` sets this: the column must hold the value. */
  equals?: { column: string; value: string };
}

/** A query is one entry of `queries`, with its defaults filled in. An absent limit is no limit. */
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

/** A supplied link is one that the catalog lacks. It comes from `fk_augmentation` or from a resolver. */
export interface SuppliedLink {
  fk_table: string;
  fk_columns: string[];
  target_table: string;
  target_columns: string[];
  where?: string;
}

/** A resolver is a function in the config that finds links in a schema. */
export type Resolver = (schema: Schema) => SuppliedLink[] | Promise<SuppliedLink[]>;

export interface ExportedTable {
  name: string;
  columns: string[];
  rows: AsyncIterable<Record<string, unknown>>;
}

/** An exporter is one of the config's `exporters`, and writes a dump in a format of the user's own. */
export type Exporter = (tables: AsyncIterable<ExportedTable>, out: Writable) => void | Promise<void>;

/** These are the rules that `mask` may name. */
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
  'redact',
  'json',
  'template',
  'constant',
  'null',
  'keep',
] as const;

export type MaskFunction = (value: unknown, row: Record<string, unknown>) => unknown;

export type MaskRuleName = (typeof MASK_RULES)[number];

/** This is any JSON. An integer past 2^53 is a bigint. */
export type JsonValue = string | number | bigint | boolean | null | JsonValue[] | { [key: string]: JsonValue };

/** These are the options of the built-in rules, under their names in a config. */
export interface MaskOptions {
  /** This SQL limits the rule to some rows. */
  where?: string;
  days?: number;
  /** Under `date_shift`, rows that share this column's value share one shift. */
  by?: string;
  keep_format?: boolean;
  ignore_case?: boolean;
  /** This is the value of a `constant`, or the text of a `template`. */
  value?: JsonValue;
}

/** This is a built-in rule with its options. Only `json` has `paths`. */
export interface NamedRule extends MaskOptions {
  rule: MaskRuleName;
  paths?: Record<string, NamedRule | 'remove'>;
}

export type SingleRule = NamedRule | { rule: 'function'; call: MaskFunction };

/** Of a list, each row gets the first rule whose `where` holds, or that has none. */
export type MaskRule = SingleRule | { rule: 'list'; rules: SingleRule[] };

/** These are the values of `child_rows`. */
export const CHILD_ROWS = ['all_parents', 'any_parent', 'owned'] as const;
export type ChildRows = (typeof CHILD_ROWS)[number];

/** These settings decide which rows come out, and with which values. The cache's key covers their names and values. */
export interface RowSettings {
  /** This is `initial_targets`. */
  targets: Target[];
  queries: Query[];
  seed: string;
  /** This is `child_rows`. */
  childRows: ChildRows;
  /** This is `owners`. It is absent if there are none. */
  owners?: Record<string, string[]>;
  /** This is `outside_parents`. It is absent for `take`, the default. */
  outsideParents?: 'null' | 'fail';
  /** This is `upstream_filters`. */
  filters: { table?: string; column?: string; condition: string }[];
  /** This is `max_rows_per_table`. */
  maxRows?: number | Record<string, number>;
  /** This is `passthrough_tables`. */
  passthrough: string[];
  /** This is `excluded_tables`. */
  excluded: string[];
  /** This is `excluded_schemas`. It is absent if there are none. */
  excludedSchemas?: string[];
  /** This is `attached_tables`. */
  attached: string[];
  /** This is `keep_disconnected_tables`. */
  keepDisconnected: boolean;
  /** This is `fk_augmentation`. */
  suppliedLinks: SuppliedLink[];
  resolvers: Resolver[];
  /** This is `infer_foreign_keys`. */
  inferLinks: boolean;
  /** This is `dependency_breaks`. */
  breaks: { child: string; parent: string; preserve: boolean }[];
  /** This is `exclude_columns`. */
  excludeColumns: string[];
  /** A required link may point into an excluded table: there are no constraints, or the user's SQL mends it. */
  tolerateDangling: boolean;
  /** These are `mask`, `mask_secret` and `mask_strict`. */
  mask: { rules: [pattern: string, rule: MaskRule][]; secret?: string; strict: boolean };
}

export type OnMisfit = 'fail' | 'null' | 'nearest';

/** These settings decide how the rows are written. They do not bear on which rows are chosen. */
export interface LoadSettings {
  schema: 'copy' | 'portable' | 'existing';
  /** This is `on_existing`, or `--merge`. It is absent where both are silent, as commands differ in their defaults. */
  onExisting?: 'fail' | 'replace' | 'merge';
  /** This is `on_duplicate`, which is absent in the same way. */
  onDuplicate?: OnDuplicate;
  /** This is `on_misfit`. */
  onMisfit: OnMisfit;
  /** This is `allow_empty`. */
  allowEmpty: boolean;
  /** This is `--allow-triggers`. */
  allowTriggers: boolean;
  /** This is false under `--no-constraints`. */
  constraints: boolean;
  /** This is `pre_constraint_sql`. */
  preConstraintSql: string[];
  /** This is `post_subset_sql`. */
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
  /** The endpoints are resolved on demand, so that a dump needs no destination password in the environment. */
  source(): Endpoint;
  destination(): Endpoint | undefined;
  /** This is `schema_source`. */
  schemaSource(): Endpoint | undefined;
  rows: RowSettings;
  load: LoadSettings;
  /** This is absent if the job uses no cache. */
  cache?: CacheSettings;
  concurrency: number;
  /** This is `timeout`. */
  timeoutSeconds: number;
  /** This is `natural_keys`. */
  naturalKeys: Record<string, string[]>;
  exporters: Record<string, Exporter>;
  /** The job came from a DBcut file, whose commands keep that tool's defaults. */
  dbcut: boolean;
  /** Flags such as `--row` and `--only` have cut the job down from what the file says. */
  narrowed: boolean;
}
