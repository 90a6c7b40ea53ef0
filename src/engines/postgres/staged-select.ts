import { type Condition, conditionsIn, type RowQuery } from '../../model/query.js';
import { type Column, keyOf, type Table } from '../../model/schema.js';
import { nameList } from '../sql/dialect.js';
import { selectStatement } from '../sql/select.js';
import { dialect } from './dialect.js';
import { setConfig } from './own-settings.js';

const PLAIN_KINDS = ['integer', 'decimal', 'boolean', 'text', 'bits', 'uuid', 'json', 'enum'];
const CHOSEN = '_subset_chosen';

/** Whether a column's values have the same text under any settings. */
function printsAlike({ type, baseType, pseudo }: Column): boolean {
  return pseudo !== undefined || (PLAIN_KINDS.includes(type.kind) && baseType !== 'pg_catalog.money');
}

/** The columns of a condition of ours whose outcome depends on the settings. Other conditions give none. */
function settingBoundColumns(condition: Condition, table: Table): Column[] {
  if (condition.kind === 'sample') {
    const key = keyOf(table);
    const digested = key.length > 0 ? key : table.columns;
    return digested.every(printsAlike) ? [] : digested;
  }
  if (condition.kind !== 'keys') return [];
  const { columns, from } = condition;
  // Arrays are matched as text, money by way of its locale, and a time meets one of another type by way of the time zone.
  const isBound = (column: Column, at: number): boolean =>
    !printsAlike(column) && (['array', 'decimal'].includes(column.type.kind) || column.baseType !== from[at].baseType);
  return columns.some(isBound) ? columns : [];
}

/** Whether a query holds SQL or values that the user wrote. */
export function holdsUserSql({ where, flags = [], order = [] }: RowQuery): boolean {
  const conditions = conditionsIn([...where, ...flags]);
  return [...conditions, ...order].some(({ kind }) => kind === 'sql' || kind === 'compare');
}

/** Whether a query has comparisons of ours on a type whose operators only the search path can find. */
export function comparesExtensionTypes({ where }: RowQuery): boolean {
  const compared = conditionsIn(where).flatMap((condition) => {
    if (condition.kind === 'keys') return [...condition.columns, ...condition.from];
    if (condition.kind !== 'compare') return [];
    return [condition.column, ...(condition.path ?? []).flatMap(({ link }) => link.parentColumns)];
  });
  return compared.some(
    ({ type, pseudo, baseType }) => !pseudo && type.kind !== 'enum' && !baseType?.startsWith('pg_catalog.'),
  );
}

/**
 * A statement to run under the source's own settings, which still reads values and samples rows under the `exact` ones.
 * Where that makes a difference, it first gathers the chosen rows, and then switches the settings before it gives any.
 */
export function stagedSelect(query: RowQuery, exact: Record<string, string>): string {
  const { table, columns, flags = [] } = query;
  const late = query.where.filter((condition) => settingBoundColumns(condition, table).length > 0);
  if (late.length === 0 && columns.every(printsAlike)) return selectStatement(query, dialect).text;

  const held = [...new Set([...columns, ...late.flatMap((condition) => settingBoundColumns(condition, table))])];
  const { limit, offset, distinct, ...unbounded } = query;
  const bounds = { limit, offset, distinct };
  const choosing: RowQuery = {
    ...(late.length > 0 ? unbounded : query),
    columns: held,
    where: query.where.filter((condition) => !late.includes(condition)),
  };
  const chosen = selectStatement(choosing, { ...dialect, read: ({ name }) => dialect.quote(name) });

  const asSql = (sql: string): Condition => ({ kind: 'sql', sql, setting: '' });
  const flagNames = flags.map((_, index) => `_subset_flag_${index}`);
  // The server tests a condition that names no column once, before any row. The count makes it choose them all first.
  const switched = asSql(`(SELECT concat(count(*), ${setConfig(exact)}) FROM ${CHOSEN}) IS NOT NULL`);
  const reading: RowQuery = {
    ...(late.length > 0 ? bounds : {}),
    table,
    columns,
    flags: flagNames.map((name) => asSql(`${name} = 1`)),
    where: [switched, ...late],
  };
  const read = selectStatement(reading, { ...dialect, relation: () => CHOSEN });
  return `WITH ${CHOSEN} (${nameList(dialect, [...held, ...flagNames])}) AS MATERIALIZED (${chosen.text}) ${read.text}`;
}
