import type pg from 'pg';
import { describeRow } from '../../../codec/describe-row.js';
import { type Column, keyOf, type Table } from '../../../model/schema.js';

/** The details of these classes of error speak of SQL, rights, objects and resources, and never of a row. */
const ABOUT_NO_ROW = /^(0A|0L|0P|25|28|2B|3D|3F|40|42|53|54|55|58)/;
const NOT_NULL_OR_CHECK = ['23502', '23514'];
const UNIQUE_OR_EXCLUSION = ['23505', '23P01'];
const FOREIGN_KEY = '23503';

/** The server words details in its own language, so only their brackets are relied on. */
const COLUMNS_AND_VALUES = /\((.*?)\) ?= ?\(/s;
const WHOLE_ROW = /\((.*)\)/s;

function tableOf({ schema, table: name }: pg.DatabaseError, tables: readonly Table[]): Table | undefined {
  const isNamed = (part: Pick<Table, 'schema' | 'name'>): boolean => part.schema === schema && part.name === name;
  return tables.find((table) => isNamed(table) || table.partitioning?.partitions.some(isNamed));
}

function holdsNoComma({ type }: Column): boolean {
  return ['integer', 'decimal', 'float', 'boolean', 'uuid', 'date', 'time', 'timestamp'].includes(type.kind);
}

/**
 * Describes the key in "Failing row contains (…)". Its values are not quoted, so a comma in one may hide where the key
 * is.
 */
function keyOfFailingRow(detail: string, table: Table): string | undefined {
  const key = keyOf(table);
  const values = WHOLE_ROW.exec(detail)?.[1].split(', ');
  if (!values || key.length === 0 || COLUMNS_AND_VALUES.test(detail)) return undefined;
  const upToKey = table.columns.slice(0, table.columns.findLastIndex((column) => key.includes(column)) + 1);
  const isCertain = values.length === table.columns.length || upToKey.every(holdsNoComma);
  return isCertain ? `The row is ${describeRow({ table, columns: table.columns }, values)}.` : undefined;
}

/** The values that clash are shown only if they are the row's key. */
function describeClash(detail: string, table: Table | undefined): string | undefined {
  const columns = COLUMNS_AND_VALUES.exec(detail)?.[1];
  if (columns === undefined) return undefined;
  const key = table ? keyOf(table).map(({ name }) => name) : [];
  if (columns.replaceAll('"', '') === key.join(', ')) return detail;
  return `Rows${table ? ` of ${table.id}` : ''} clash on ${columns}.`;
}

function detailOf(error: pg.DatabaseError, tables: readonly Table[]): string | undefined {
  const { code = '', detail } = error;
  if (detail === undefined || ABOUT_NO_ROW.test(code) || code === FOREIGN_KEY) return detail;
  const table = tableOf(error, tables);
  if (UNIQUE_OR_EXCLUSION.includes(code)) return describeClash(detail, table);
  // A partition's columns may stand in another order than its table's.
  const isWhole = table !== undefined && table.partitioning === undefined;
  return isWhole && NOT_NULL_OR_CHECK.includes(code) ? keyOfFailingRow(detail, table) : undefined;
}

/** Returns what an error says beyond its message, less any value of a row other than its key. */
export function safeDetail(error: pg.DatabaseError, tables: readonly Table[]): string | undefined {
  // After the table, the line and the column comes a colon, and then the line's own text.
  const place = /^COPY [^:\n]*/m.exec(error.where ?? '')?.[0];
  return [detailOf(error, tables), error.hint, place].filter(Boolean).join(' ') || undefined;
}
