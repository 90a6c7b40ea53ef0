import type { Condition, RowQuery } from '../../../model/query.js';
import type { Column, Table } from '../../../model/schema.js';
import { nameList } from '../../sql/dialect.js';
import { sampledColumns } from '../../sql/sample.js';
import { selectStatement } from '../../sql/select.js';
import { dialect } from '../dialect.js';
import { columnSql } from '../row-id.js';
import { setConfig } from './own-settings.js';

const PLAIN_KINDS = ['integer', 'decimal', 'boolean', 'text', 'bits', 'uuid', 'json', 'enum'];
/** This is the name of the WITH query that holds the rows of the first stage. */
const CHOSEN = '_subset_chosen';

/** Tells whether a column's values have the same text under any settings. */
function printsAlike({ type, baseType, pseudo }: Column): boolean {
  return pseudo !== undefined || (PLAIN_KINDS.includes(type.kind) && baseType !== 'pg_catalog.money');
}

/** Arrays are matched as text, money by way of its locale, and a time meets one of another type by way of the time zone. */
function matchesBySettings(column: Column, from: Column): boolean {
  if (printsAlike(column)) return false;
  return ['array', 'decimal'].includes(column.type.kind) || column.baseType !== from.baseType;
}

/** Returns the columns of a sample or a key look-up whose outcome depends on the settings. Other conditions give none. */
function settingBoundColumns(condition: Condition, table: Table): Column[] {
  if (condition.kind === 'sample') {
    const sampled = sampledColumns(table);
    return sampled.every(printsAlike) ? [] : sampled;
  }
  if (condition.kind !== 'keys') return [];
  const { columns, from } = condition;
  return columns.some((column, at) => matchesBySettings(column, from[at])) ? columns : [];
}

function sqlCondition(sql: string): Condition {
  return { kind: 'sql', sql, setting: '' };
}

/**
 * Returns a condition that always holds, and that switches to the `exact` settings. The server tests a condition that
 * names no column once, before any row. The count makes it choose all the rows of the first stage before that.
 */
function switchingTo(exact: Record<string, string>): Condition {
  return sqlCondition(`(SELECT concat(count(*), ${setConfig(exact)}) FROM ${CHOSEN}) IS NOT NULL`);
}

/**
 * Returns a statement to run under the source's own settings, which still reads values and samples rows under the
 * `exact` ones. Where that makes a difference it has two stages: the first gathers the rows that the user's SQL
 * chooses, and the second switches the settings before it tests the remaining conditions or gives any row.
 */
export function stagedSelect(query: RowQuery, exact: Record<string, string>): string {
  const { table, columns, flags = [] } = query;
  const late = query.where.filter((condition) => settingBoundColumns(condition, table).length > 0);
  if (late.length === 0 && columns.every(printsAlike)) return selectStatement(query, dialect).text;

  // The bounds belong to the last stage that drops rows.
  const { limit, offset, distinct, ...unbounded } = query;
  const lateBounds = late.length > 0 ? { limit, offset, distinct } : {};
  const carried = [...new Set([...columns, ...late.flatMap((condition) => settingBoundColumns(condition, table))])];
  const flagNames = flags.map((_, index) => `_subset_flag_${index}`);
  const choosing: RowQuery = {
    ...(late.length > 0 ? unbounded : query),
    columns: carried,
    where: query.where.filter((condition) => !late.includes(condition)),
  };
  const reading: RowQuery = {
    ...lateBounds,
    table,
    columns,
    flags: flagNames.map((name) => sqlCondition(`${name} = 1`)),
    where: [switchingTo(exact), ...late],
  };
  const readCarried = (column: Column): string =>
    column.pseudo ? dialect.quote(column.name) : dialect.read(column, table);
  const first = selectStatement(choosing, { ...dialect, read: columnSql });
  const second = selectStatement(reading, { ...dialect, relation: () => CHOSEN, read: readCarried });
  // kysely's `with` would split the names of these columns at their commas.
  return `with ${CHOSEN} (${nameList(dialect, [...carried, ...flagNames])}) as materialized (${first.text}) ${second.text}`;
}
