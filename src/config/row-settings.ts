import { ConfigError } from '../model/errors.js';
import type { Query, Resolver, RowSettings, SuppliedLink, Target } from '../model/job.js';
import { toMaskRule } from '../model/mask-rule.js';
import { suppliedLink, type ValidConfig } from './config-shape.js';
import { describeIssues } from './mistakes.js';

type Entry<Key extends keyof ValidConfig> = NonNullable<ValidConfig[Key]> extends (infer Item)[] ? Item : never;

function toLink({ fk_schema, target_schema, ...link }: Entry<'fk_augmentation'>): SuppliedLink {
  const qualify = (schema: string | undefined, table: string): string => (schema ? `${schema}.${table}` : table);
  return {
    ...link,
    fk_table: qualify(fk_schema, link.fk_table),
    target_table: qualify(target_schema, link.target_table),
  };
}

/** What a resolver returns is held to the same shape as `fk_augmentation`. */
function checkedResolver(resolver: Resolver, index: number): Resolver {
  const shape = suppliedLink.array();
  return async (schema) => {
    const links: unknown = await resolver(schema);
    const result = shape.safeParse(links);
    if (result.success) return result.data.map(toLink);
    const issues = describeIssues(shape, links, result.error.issues);
    throw new ConfigError(issues.map(({ message }) => `resolvers[${index}] returned ${message}`));
  };
}

function toTarget({ table, target, order_by, ...rest }: Entry<'initial_targets'>): Target {
  return { ...rest, table: table ?? target ?? '', orderBy: order_by };
}

function toBreak(entry: Entry<'dependency_breaks'>): RowSettings['breaks'][number] {
  return {
    child: entry.fk_table,
    parent: entry.target_table,
    preserve: entry.preserve_fk_opportunistically ?? entry.perserve_fk_opportunistically ?? false,
  };
}

/** A query's own setting wins over `default_limit`, `default_backref_limit` and their like. */
function toQuery(query: Entry<'queries'>, config: ValidConfig): Query {
  // null and false are values here: no limit, or a depth of 0.
  const setting = (key: 'limit' | 'backref_limit' | 'backref_depth' | 'join_depth', fallback: number): number => {
    const given = [query[key], config[`default_${key}`]].find((value) => value !== undefined);
    return given === undefined ? fallback : given || 0;
  };
  return {
    from: query.from,
    where: query.where ?? undefined,
    orderBy: query['order-by'] ?? query.order_by ?? [],
    offset: query.offset || undefined,
    limit: setting('limit', 10) || undefined,
    backrefLimit: setting('backref_limit', 10) || undefined,
    backrefDepth: setting('backref_depth', 2),
    joinDepth: setting('join_depth', 5),
    include: query.include ?? [],
    exclude: [...(query.exclude ?? []), ...(config.global_exclude ?? [])],
  };
}

function toMaskSettings(config: ValidConfig, secret: string | undefined): RowSettings['mask'] {
  return {
    rules: Object.entries(config.mask ?? {}).map(([pattern, rule]) => [pattern, toMaskRule(rule)]),
    secret,
    strict: config.mask_strict ?? false,
  };
}

/** Reads `max_rows_per_table`, in which "ALL" stands for no limit. */
function toMaxRows(caps: ValidConfig['max_rows_per_table']): RowSettings['maxRows'] {
  if (typeof caps === 'number') return caps;
  if (typeof caps !== 'object') return undefined;
  const bound = (cap: number | string): number => (typeof cap === 'number' ? cap : Number.POSITIVE_INFINITY);
  return Object.fromEntries(Object.entries(caps).map(([table, cap]) => [table, bound(cap)]));
}

function toOutsideParents(value: ValidConfig['outside_parents']): RowSettings['outsideParents'] {
  if (value === null) return 'null';
  return value === 'take' ? undefined : value;
}

/** Gathers the keys that bear on which rows and values a run gives, and fills in their defaults. */
export function toRowSettings(config: ValidConfig, secret: string | undefined): RowSettings {
  return {
    targets: (config.initial_targets ?? []).map(toTarget),
    queries: (config.queries ?? []).map((query) => toQuery(query, config)),
    seed: config.seed ?? '0',
    childRows: config.child_rows ?? 'all_parents',
    owners: Object.keys(config.owners ?? {}).length > 0 ? config.owners : undefined,
    outsideParents: toOutsideParents(config.outside_parents),
    filters: config.upstream_filters ?? [],
    maxRows: toMaxRows(config.max_rows_per_table),
    passthrough: config.passthrough_tables ?? [],
    excluded: config.excluded_tables ?? [],
    excludedSchemas: config.excluded_schemas?.length ? config.excluded_schemas : undefined,
    attached: config.attached_tables ?? [],
    keepDisconnected: config.keep_disconnected_tables ?? false,
    suppliedLinks: (config.fk_augmentation ?? []).map(toLink),
    resolvers: (config.resolvers ?? []).map(checkedResolver),
    inferLinks: config.infer_foreign_keys ?? false,
    breaks: (config.dependency_breaks ?? []).map(toBreak),
    excludeColumns: config.exclude_columns ?? [],
    tolerateDangling: (config.pre_constraint_sql ?? []).length > 0,
    mask: toMaskSettings(config, secret),
  };
}
