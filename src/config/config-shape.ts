import * as z from 'zod';
import {
  CHILD_ROWS,
  type Exporter,
  type JsonValue,
  MASK_RULES,
  type MaskFunction,
  type Resolver,
} from '../model/job.js';
import type { WrittenPaths } from '../model/mask-rule.js';

/** People quote numbers and booleans, and templates quote everything. */
const numeric = (number: z.ZodNumber, pattern = /^\s*-?\d+(\.\d+)?\s*$/) =>
  z
    .union([number, z.string().regex(pattern, 'expected a number')], 'expected a number')
    .transform((value) => (typeof value === 'string' ? Number.parseFloat(value) : value))
    .pipe(number);
const flag = z.union([z.boolean(), z.stringbool()], 'expected true or false');
const count = numeric(z.number().int().min(0));
const name = z.string().min(1);
const names = z.union([name.transform((one) => [one]), z.array(name)], 'expected a name or a list of names');
const statements = z.union([z.string().transform((one) => [one]), z.array(z.string())], 'expected a list of SQL');
const sql = z.string().regex(/\S/, 'expected SQL, found none');
const text = z.union([z.string(), z.number().transform(String), z.bigint().transform(String)], 'expected text');
const unlimited = z.union([count, z.literal(false), z.null()], 'expected a number, or null for no limit');
const callable = <T>() => z.custom<T>((value) => typeof value === 'function', 'expected a function');

const connectionInfo = z.strictObject({
  user_name: text.optional(),
  host: z.string().optional(),
  port: z.union([numeric(z.number().int().min(1).max(65535)), z.string().includes('$')]).optional(),
  db_name: text,
  password: text.nullish(),
  ssl_mode: z.string().nullish(),
});

const target = z
  .strictObject({
    table: name.optional(),
    target: name.optional(),
    where: sql.optional(),
    percent: numeric(z.number().min(0).max(100), /^\s*-?\d+(\.\d+)?\s*%?\s*$/).optional(),
    limit: count.optional(),
    order_by: sql.optional(),
  })
  .refine((entry) => (entry.table === undefined) !== (entry.target === undefined), 'give "table", once');

const filter = z
  .strictObject({ table: name.optional(), column: name.optional(), condition: sql })
  .refine((entry) => entry.table !== undefined || entry.column !== undefined, 'give "table" or "column"');

export const suppliedLink = z
  .strictObject({
    fk_schema: name.optional(),
    fk_table: name,
    fk_columns: names,
    target_schema: name.optional(),
    target_table: name,
    target_columns: names,
    where: sql.optional(),
  })
  .refine(
    (link) => link.fk_columns.length > 0 && link.fk_columns.length === link.target_columns.length,
    'fk_columns and target_columns must name the same number of columns',
  );

const dependencyBreak = z.strictObject({
  fk_table: name,
  target_table: name,
  preserve_fk_opportunistically: flag.optional(),
  perserve_fk_opportunistically: flag.optional(),
});

const query = z.strictObject({
  from: name,
  where: z.unknown().optional(),
  'order-by': names.nullish(),
  order_by: names.nullish(),
  offset: unlimited.optional(),
  limit: unlimited.optional(),
  backref_limit: unlimited.optional(),
  backref_depth: unlimited.optional(),
  join_depth: unlimited.optional(),
  include: names.nullish(),
  exclude: names.nullish(),
});

const jsonValue: z.ZodType<JsonValue, JsonValue> = z.lazy(() =>
  z.union(
    [z.string(), z.number(), z.bigint(), z.boolean(), z.null(), z.array(jsonValue), z.record(z.string(), jsonValue)],
    'expected JSON',
  ),
);

const ruleOptions = {
  rule: z.enum(MASK_RULES).nullable(),
  days: numeric(z.number().int().min(1)).describe('For date_shift: the longest shift').optional(),
  by: name.describe("For date_shift: rows that share this column's value get one shift").optional(),
  keep_format: flag.describe('For phone: keep the length, punctuation and country code').optional(),
  ignore_case: flag.describe('For email: give Ann@ and ann@ one stand-in').optional(),
  value: jsonValue.describe('For constant: the value. For template: text such as "user{id}"').optional(),
};

// YAML reads the rule `null` as nothing at all. A shape that holds itself needs its type spelled out.
const paths = z
  .lazy((): z.ZodType => z.record(z.string(), z.union([z.enum([...MASK_RULES, 'remove']), z.null(), memberRule])))
  .describe('For json: a rule, or "remove", for each path such as $.a.b') as z.ZodType<WrittenPaths, WrittenPaths>;

const memberRule = z.strictObject({ ...ruleOptions, paths: paths.optional() });

const singleRules = [
  z.enum(MASK_RULES),
  z.null(),
  memberRule.extend({
    where: sql.describe('Only the rows that pass this SQL get the rule').optional(),
  }),
  callable<MaskFunction>(),
] as const;

const maskRule = z.union([...singleRules, z.array(z.union(singleRules)).min(1, 'expected at least one rule')]);

const cache = z.union([
  // A quoted "false" must not become a folder, which would turn the cache on.
  flag,
  name,
  z.null(),
  z.strictObject({
    directory: name.optional(),
    max_age: z
      .string()
      .regex(/^\s*\d+(\.\d+)?\s*[smhd]\s*$/i, 'expected an age such as "90s", "30m", "12h" or "7d"')
      .optional(),
  }),
]);

/** This lists every key of a config. `config.schema.json` is made from it. */
export const configShape = z
  .strictObject({
    $schema: z.string(),
    source: name.describe('A database URL, the path of a SQLite file, or a name from connections'),
    destination: name.describe('Where the subset goes, in the same forms as source'),
    connections: z.record(z.string(), name).describe('URLs by name'),
    databases: z.object({ source_uri: name, destination_uri: name.nullable() }).partial().describe("DBcut's form"),
    schema_source: name.describe('A direct connection for pg_dump, where source goes through a pooler'),
    db_type: z.enum(['postgres', 'postgresql', 'mysql', 'mariadb']).describe("Condenser's form"),
    source_db_connection_info: connectionInfo,
    destination_db_connection_info: connectionInfo,
    initial_targets: z.array(target).describe('The root rows'),
    seed: text.describe('Chooses the percent sample'),
    child_rows: z.enum(CHILD_ROWS).describe('When a row below a target is taken'),
    owners: z.record(z.string(), names).describe('For owned: by table, the columns whose links go ahead of the others'),
    outside_parents: z
      // YAML reads the value `null` as nothing at all.
      .enum(['take', 'null', 'fail'])
      .nullable()
      .describe('What to do with a required parent that belongs to no root'),
    upstream_filters: z.array(filter).describe('Conditions that child and attached rows must pass'),
    max_rows_per_table: z.union([
      count,
      z.literal(['ALL', 'all']),
      z.record(z.string(), z.union([count, z.literal(['ALL', 'all'])])),
    ]),
    queries: z.array(query).describe("DBcut's queries"),
    default_limit: unlimited,
    default_backref_limit: unlimited,
    default_backref_depth: unlimited,
    default_join_depth: unlimited,
    global_exclude: names,
    passthrough_tables: names.describe('Copied whole'),
    excluded_tables: names.describe('Created, left empty and never walked through'),
    excluded_schemas: names.describe('Not read, dumped, created or touched'),
    attached_tables: names.describe('Their rows come along whenever a parent is in the result'),
    keep_disconnected_tables: flag.describe('Copy whole the tables that no link joins to the job'),
    fk_augmentation: z.array(suppliedLink).describe('Links that the database does not declare'),
    infer_foreign_keys: flag.describe('Add links that English column names suggest'),
    dependency_breaks: z.array(dependencyBreak).describe('Links to set to NULL and not follow'),
    exclude_columns: names.describe('Columns that are not read'),
    mask: z.record(z.string(), maskRule).describe('Rules by column or table.column'),
    mask_secret: text.describe('Makes masked values the same in every run'),
    mask_strict: flag.describe('Demand a rule for every column but integer keys'),
    schema: z.enum(['copy', 'portable', 'existing']).describe("Where the destination's tables come from"),
    on_existing: z.enum(['fail', 'replace', 'merge']).describe('What to do with a destination that holds tables'),
    allow_empty: flag.describe('Let a result with no root rows replace a filled destination'),
    on_duplicate: z.enum(['error', 'ignore', 'override']).describe('What to do with a primary key that exists'),
    on_misfit: z.enum(['fail', 'null', 'nearest']).describe('What to do with a value that the output cannot hold'),
    pre_constraint_sql: statements.describe('Run on the destination before its constraints exist'),
    post_subset_sql: statements.describe('Run on the destination last, before the result is visible'),
    natural_keys: z.record(z.string(), names).describe('For script: the columns that identify a row'),
    cache: cache.describe('A folder, {directory, max_age}, or false'),
    concurrency: numeric(z.number().int().min(1).max(64)).describe('Most connections to each side'),
    timeout: numeric(z.number().min(1).max(86_400)).describe('Seconds to wait for a connection or a lock'),
    resolvers: z.array(callable<Resolver>()).describe('In a module config: functions that supply links'),
    exporters: z.record(z.string(), callable<Exporter>()).describe('In a module config: output formats by name'),
  })
  .partial();

/** This is the object in a config file. The library's functions take the same. */
export type Config = z.input<typeof configShape>;

/** A valid config has its quoted numbers and booleans converted, and its lone names made into lists. */
export type ValidConfig = z.output<typeof configShape>;
