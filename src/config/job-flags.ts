import { ConfigError } from '../model/errors.js';
import type { ChildRows, RowSettings, Target } from '../model/job.js';
import { didYouMean } from '../util/did-you-mean.js';

/** These command-line flags change a job. */
export interface JobFlags {
  source?: string;
  destination?: string;
  row?: string[];
  percent?: string[];
  childRows?: ChildRows;
  only?: string[];
  lastOnly?: boolean;
  merge?: boolean;
  constraints?: boolean;
  allowTriggers?: boolean;
  cache?: boolean;
  forceRefresh?: boolean;
}

/** Parses `TABLE.COLUMN:VALUE`. The value may hold dots and colons. */
export function parseRowReference(text: string, setting: string): { table: string; column: string; value: string } {
  const [, table, column, value] = /^([^:]+)\.([^.:]+):(.*)$/s.exec(text) ?? [];
  if (table === undefined) throw new ConfigError(`${setting}: expected TABLE.COLUMN:VALUE, such as customers.id:42.`);
  return { table, column, value };
}

function rowTarget(text: string): Target {
  const { table, ...equals } = parseRowReference(text, '--row');
  return { table, equals };
}

function percentTarget(text: string): Target {
  const [, table, percent] = /^(.+):(\d+(?:\.\d+)?|\.\d+)%?$/s.exec(text) ?? [];
  if (table === undefined || Number(percent) > 100) {
    throw new ConfigError('--percent: expected TABLE:N with N from 0 to 100, such as customers:5.');
  }
  return { table, percent: Number(percent) };
}

/** Keeps the queries and targets that start from the tables after `--only`. */
function onlyThese(rows: RowSettings, only: string[]): RowSettings {
  const wanted = only.flatMap((list) => list.split(',')).map((name) => name.trim().toLowerCase());
  const roots = [...rows.queries.map((query) => query.from), ...rows.targets.map((target) => target.table)];
  const unknown = wanted.find((name) => !roots.some((root) => root.toLowerCase() === name));
  if (unknown !== undefined) {
    throw new ConfigError(`--only: no query or target starts from "${unknown}".${didYouMean(unknown, roots)}`);
  }
  return {
    ...rows,
    queries: rows.queries.filter((query) => wanted.includes(query.from.toLowerCase())),
    targets: rows.targets.filter((target) => wanted.includes(target.table.toLowerCase())),
  };
}

/** Puts the roots from `--row` and `--percent` in the place of the config's. */
function withRootsFromFlags(rows: RowSettings, { row = [], percent = [] }: JobFlags): RowSettings {
  if (row.length === 0 && percent.length === 0) return rows;
  const targets = [...row.map(rowTarget), ...percent.map(percentTarget)];
  const childRows = row.length > 0 && rows.childRows !== 'owned' ? 'any_parent' : rows.childRows;
  return { ...rows, targets, queries: [], childRows };
}

/** Keeps the last query for `--last-only`, or the last target if there is no query. */
function onlyLast(rows: RowSettings): RowSettings {
  if (rows.queries.length > 0) return { ...rows, queries: rows.queries.slice(-1), targets: [] };
  return { ...rows, targets: rows.targets.slice(-1) };
}

/** Applies the flags that choose the roots. Returns the same object if there is no such flag. */
export function narrowRows(settings: RowSettings, flags: JobFlags): RowSettings {
  const { only = [], lastOnly } = flags;
  let rows = withRootsFromFlags(settings, flags);
  if (only.length > 0) rows = onlyThese(rows, only);
  if (lastOnly) rows = onlyLast(rows);
  return rows;
}
