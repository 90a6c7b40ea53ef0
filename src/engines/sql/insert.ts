import type { Quoter, ScriptWriter } from '../../model/engine.js';
import { type Column, keyOf } from '../../model/schema.js';
import type { Row } from '../../model/values.js';
import { nameList } from './dialect.js';

/** This is where the INSERT statements in the engines' scripts differ. */
export interface InsertDialect extends Quoter {
  /** Returns what follows the list of columns. */
  modifier?(columns: Column[]): string;
  /** Returns what follows the rows, to settle a clash on the key and on nothing else. */
  onKeyClash(key: Column[], overwritten: Column[]): string;
  /** Returns the condition that the column holds exactly this literal, which may be NULL. */
  holds(column: Column, literal: string): string;
}

export function valueList(row: Row, columns: Column[], quoter: Quoter): string {
  return row.map((value, index) => quoter.literal(value, columns[index])).join(', ');
}

/** Returns the condition that a stored row is a duplicate of this one. */
function sameRow(row: Row, columns: Column[], dialect: InsertDialect): string {
  return columns.map((column, at) => dialect.holds(column, dialect.literal(row[at], column))).join(' AND ');
}

/** Returns the function that writes a script's INSERT statements, which follow `on_duplicate`. */
export function insertWriter(dialect: InsertDialect): ScriptWriter['insert'] {
  return ({ table, columns }, rows, onDuplicate, copy = 1) => {
    const name = dialect.tableName(table);
    const head = `INSERT INTO ${name} (${nameList(dialect, columns)})${dialect.modifier?.(columns) ?? ''}`;
    const key = keyOf(table);
    if (onDuplicate !== 'error' && key.length === 0) {
      // Without a key, the nth of some duplicate rows is added only if the table has fewer than n of them.
      const [row] = rows;
      const existing = `(SELECT count(*) AS held FROM ${name} WHERE ${sameRow(row, columns, dialect)}) twins`;
      return `${head} SELECT ${valueList(row, columns, dialect)} FROM ${existing} WHERE held < ${copy};`;
    }
    const tuples = rows.map((row) => `(${valueList(row, columns, dialect)})`);
    const overwritten = onDuplicate === 'override' ? columns.filter((column) => !key.includes(column)) : [];
    const clash = onDuplicate === 'error' ? '' : ` ${dialect.onKeyClash(key, overwritten)}`;
    return `${head} VALUES${rows.length > 1 ? '\n' : ' '}${tuples.join(',\n')}${clash};`;
  };
}

/** Renders the ON CONFLICT clause that PostgreSQL and SQLite share. */
export function onConflict(quoter: Quoter, key: Column[], overwritten: Column[]): string {
  const assignments = overwritten.map(({ name }) => `${quoter.quote(name)} = excluded.${quoter.quote(name)}`);
  const action = assignments.length > 0 ? `UPDATE SET ${assignments.join(', ')}` : 'NOTHING';
  return `ON CONFLICT (${nameList(quoter, key)}) DO ${action}`;
}
