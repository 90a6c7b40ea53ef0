import { type Column, columnsNamed, keyOf, type Table, uniqueKeys, type ValueType } from '../../model/schema.js';
import type { ColumnReadings, Marker } from './column-readings.js';
import { abbreviates, spellingsOf, type TableNames } from './table-names.js';

/** A link may end at these columns of a table. */
export interface ParentKey {
  table: Table;
  /** A child names this column. */
  column: Column;
  /** These are the key's other columns, such as `tenant_id` in `(tenant_id, id)`. A child has them under the same names. */
  scope: Column[];
  marker?: Marker;
  /** It is the table's main key, a further unique key, or a column that is only named like one. */
  rank: 'main' | 'unique' | 'undeclared';
  /** The column has no stem, or one that resembles its table's name, as `emp_no` does in `employees`. */
  isOwn: boolean;
}

const KEY_KINDS = ['integer', 'decimal', 'text', 'uuid', 'bytes', 'any'];

/** Tells whether a type is one that identifiers have. Amounts, times and documents are not. */
export function mayIdentify(type: ValueType): boolean {
  return KEY_KINDS.includes(type.kind) && !(type.kind === 'decimal' && type.scale);
}

/** Returns all that a link into a table may end at. */
export function parentKeysOf(table: Table, readings: ColumnReadings, names: TableNames): ParentKey[] {
  const core = names.core(table);
  const resemblesTable = (text: string): boolean => core.endsWith(text) || abbreviates(text, [core]);
  const describe = (column: Column, rank: ParentKey['rank'], scope: Column[] = []): ParentKey => {
    const [{ stem, marker }] = readings.of(column);
    return { table, column, scope, marker, rank, isOwn: stem.length === 0 || spellingsOf(stem).some(resemblesTable) };
  };

  const main = keyOf(table);
  const keys = uniqueKeys(table).flatMap((key) => {
    const columns = columnsNamed(table, key);
    const rank = columns.length === main.length && columns.every((column) => main.includes(column)) ? 'main' : 'unique';
    const parts = columns.map((column) =>
      describe(
        column,
        rank,
        columns.filter((other) => other !== column),
      ),
    );
    if (parts.length === 1) return parts;
    // In `film_actor (film_id, actor_id)`, each column is another table's and none is the table's own.
    const namesOther = ({ column }: ParentKey): boolean =>
      spellingsOf(readings.of(column)[0].stem).some((text) => names.called(text).some((other) => other !== table));
    return parts.filter((part) => part.isOwn && part.marker && !namesOther(part));
  });

  const isOwnName = (column: Column): boolean => {
    const [{ stem }] = readings.of(column);
    return stem.length === 0 || spellingsOf(stem).includes(core);
  };
  const undeclared = table.columns
    .filter((column) => isOwnName(column) && !keys.some((key) => key.column === column && key.scope.length === 0))
    .map((column) => describe(column, 'undeclared'))
    .filter(({ marker }) => marker && marker !== 'name');
  return [...keys, ...undeclared].filter(({ column }) => mayIdentify(column.type) && !column.generatedKey);
}
