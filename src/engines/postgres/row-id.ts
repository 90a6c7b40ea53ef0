// A table without a key needs another way to tell its rows apart. A row's position, its ctid, does so only within one heap.
import type { Column, Table, ValueType } from '../../model/schema.js';
import { quoter } from './quoter.js';

function pseudoColumn(name: string, pseudo: Column['pseudo'], typeName: string, type: ValueType): Column {
  return { name, declared: typeName, baseType: typeName, type, nullable: false, exact: true, pseudo };
}

/** These return a new object each time, as a column belongs to one table. */
export const heapColumn = (): Column => pseudoColumn('tableoid', 'position', 'oid', { kind: 'other' });
export const positionColumn = (): Column => pseudoColumn('ctid', 'position', 'tid', { kind: 'other' });
export const digestColumn = (): Column => pseudoColumn('_subset_digest', 'digest', 'text', { kind: 'text' });
const copyColumn = (): Column => pseudoColumn('_subset_copy', 'copy', 'int8', { kind: 'integer', bits: 64 });

/**
 * Returns a row id for rows that have no position to go by: their digest, and a number among their duplicates.
 * The `leading` columns let the server skip most rows before it works out any digest.
 */
export function rowIdByContent(leading: Column[]): Column[] {
  return [...leading, digestColumn(), copyColumn()];
}

/** A value's binary form is the same under any settings, unlike its text. Only built-in types are sure to have one. */
function digestPart({ name, baseType = '' }: Column): string {
  const hasBinaryForm = baseType.startsWith('pg_catalog.') && !baseType.endsWith('aclitem');
  return `${quoter.quote(name)}::${hasBinaryForm ? baseType : 'text'}`;
}

/** Returns the SQL for a column. A row's digest and its number among duplicates are worked out, and not stored. */
export function columnSql(column: Column, table: Table): string {
  if (column.pseudo === 'digest') return `md5(record_send(ROW(${table.columns.map(digestPart).join(', ')})))`;
  if (column.pseudo !== 'copy') return quoter.quote(column.name);
  const shared = table.pseudoKey.filter(({ pseudo }) => pseudo !== 'copy').map((part) => columnSql(part, table));
  return `row_number() OVER (PARTITION BY ${shared.join(', ')})`;
}
