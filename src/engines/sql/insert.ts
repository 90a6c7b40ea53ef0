import type { OnDuplicate } from '../../model/destination.js';
import type { Quoter, ScriptWriter } from '../../model/engine.js';
import type { TableData } from '../../model/extraction.js';
import { type Column, keyOf } from '../../model/schema.js';
import type { Row } from '../../model/values.js';
import { nameList } from './dialect.js';

/** Where the engines' INSERT statements differ. */
export interface InsertDialect extends Quoter {
  /** What follows the list of columns. */
  modifier?(columns: Column[]): string;
  /** What follows the rows, to settle a clash on the key and on nothing else. */
  onKeyClash(key: Column[], overwritten: Column[]): string;
  /** The column holds exactly this literal, which may be NULL. */
  holds(column: Column, literal: string): string;
}

export function valueList(row: Row, columns: Column[], quoter: Quoter): string {
  return row.map((value, index) => quoter.literal(value, columns[index])).join(', ');
}

export function insertWriter(dialect: InsertDialect): ScriptWriter['insert'] {
  return (
    { table, columns }: Pick<TableData, 'table' | 'columns'>,
    rows: Row[],
    onDuplicate: OnDuplicate,
    copy = 1,
  ) => {
    const name = dialect.tableName(table);
    const head = `INSERT INTO ${name} (${nameList(dialect, columns)})${dialect.modifier?.(columns) ?? ''}`;
    const key = keyOf(table);
    if (onDuplicate !== 'error' && key.length === 0) {
      const [row] = rows;
      const same = columns.map((column, at) => dialect.holds(column, dialect.literal(row[at], column))).join(' AND ');
      const held = `(SELECT count(*) AS held FROM ${name} WHERE ${same}) twins`;
      return `${head} SELECT ${valueList(row, columns, dialect)} FROM ${held} WHERE held < ${copy};`;
    }
    const tuples = rows.map((row) => `(${valueList(row, columns, dialect)})`);
    const overwritten = onDuplicate === 'override' ? columns.filter((column) => !key.includes(column)) : [];
    const clash = onDuplicate === 'error' ? '' : ` ${dialect.onKeyClash(key, overwritten)}`;
    return `${head} VALUES${rows.length > 1 ? '\n' : ' '}${tuples.join(',\n')}${clash};`;
  };
}

/** The ON CONFLICT clause that PostgreSQL and SQLite share. */
export function onConflict(quoter: Quoter, key: Column[], overwritten: Column[]): string {
  const assignments = overwritten.map(({ name }) => `${quoter.quote(name)} = excluded.${quoter.quote(name)}`);
  const action = assignments.length > 0 ? `UPDATE SET ${assignments.join(', ')}` : 'NOTHING';
  return `ON CONFLICT (${nameList(quoter, key)}) DO ${action}`;
}
