import { createHash } from 'node:crypto';
import { stringifyBigJson } from '../codec/big-json.js';
import type { ClientEnvironment, Endpoint } from '../model/endpoint.js';
import type { RowSettings } from '../model/job.js';
import { namedRulesIn, singleRulesOf } from '../model/mask-rule.js';
import type { Schema, Table } from '../model/schema.js';

/** Keys are sorted and undefined ones dropped, so a setting that a later release adds must be undefined by default. */
function canonical(_: string, value: unknown): unknown {
  if (typeof value === 'bigint' || value === Number.POSITIVE_INFINITY) return { number: String(value) };
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value, canonical)).digest('hex');
}

/** A function's behaviour cannot be told from its text, so a job with one has no key. */
export function isCacheable({ resolvers, mask }: RowSettings): boolean {
  return (
    resolvers.length === 0 &&
    mask.rules.flatMap(([, rule]) => singleRulesOf(rule)).every(({ rule }) => rule !== 'function')
  );
}

/** Returns the text of each constant that is JSON with keys, whose order `canonical` would hide, or undefined if there is none. */
function documentConstants({ mask }: RowSettings): string[] | undefined {
  const values = mask.rules.flatMap(([, rule]) => namedRulesIn(rule)).map(({ value }) => value);
  const documents = values.filter((value) => typeof value === 'object' && value !== null);
  if (documents.length === 0) return undefined;
  return documents.map((value) => stringifyBigJson(value, { specialNumbers: true }) ?? '');
}

export interface KeyInputs {
  source: Endpoint;
  /** The session's settings in here, such as its time zone, decide which rows the config's SQL picks. */
  environment: ClientEnvironment;
  rows: RowSettings;
  nesting: boolean;
}

/** Returns an entry's key. It covers the source, less its password, and every setting that bears on the rows. */
export function cacheKey({ source, environment, rows, nesting }: KeyInputs): string {
  // The order of the globs in `max_rows_per_table` matters, and sorting their keys would hide it.
  const ordered = JSON.stringify([rows.maxRows ?? null], (_, value) =>
    value === Number.POSITIVE_INFINITY ? 'ALL' : value,
  );
  const constants = documentConstants(rows);
  const login = { ...source, ...environment.login, password: undefined };
  return digest({ source: login, session: environment.session, rows, ordered, nesting, constants });
}

/** Leaves out what changes with the rows: their number, and how far each counter has got. */
function withoutCounts({ estimatedRows, counted, ...table }: Table): unknown {
  return { ...table, columns: table.columns.map(({ nextValue, ...column }) => column) };
}

/** Returns a digest that is equal for two schemas with the same tables, columns and links. */
export function schemaDigest({ tables, foreignKeys }: Schema): string {
  return digest([tables.map(withoutCounts), foreignKeys]);
}
