import { type Column, columnsNamed, isUnique, type Table, uniqueKeys, type ValueType } from '../../model/schema.js';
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
  /** It is the table's primary key, a further unique key, or a column that is only named like one. */
  rank: 'primary' | 'unique' | 'undeclared';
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
  const stemsOf = (column: Column): string[] => spellingsOf(readings.of(column)[0].stem);
  const describe = (column: Column, rank: ParentKey['rank'], key: Column[]): ParentKey => {
    const stems = stemsOf(column);
    const isOwn = stems.length === 0 || stems.some((text) => core.endsWith(text) || abbreviates(text, [core]));
    const scope = key.filter((other) => other !== column);
    return { table, column, scope, marker: readings.of(column)[0].marker, rank, isOwn };
  };
  // In `film_actor (film_id, actor_id)`, each column is another table's and none is the table's own.
  const identifiesOwnRows = ({ column, isOwn, marker }: ParentKey): boolean => {
    const stems = stemsOf(column);
    const namesThis = stems.some((text) => names.named(text).includes(table));
    const isShorter = ({ name }: Table): boolean => name.length < table.name.length;
    const namesOther = readings.isNameOfKey(column) || stems.some((text) => names.called(text).some(isShorter));
    return isOwn && marker !== undefined && (namesThis || !namesOther);
  };

  const declared = uniqueKeys(table).flatMap((key) => {
    const columns = columnsNamed(table, key);
    const parts = columns.map((column) => describe(column, key === table.primaryKey ? 'primary' : 'unique', columns));
    return parts.length === 1 ? parts : parts.filter(identifiesOwnRows);
  });
  const undeclared = table.columns
    .filter((column) => !isUnique(table, [column]) && (stemsOf(column).length === 0 || stemsOf(column).includes(core)))
    .map((column) => describe(column, 'undeclared', []))
    // Beside a primary key, `comments.comment_id` is a link and no second identifier.
    .filter(({ marker }) => marker !== 'name' && (marker !== 'id' || table.primaryKey.length !== 1))
    .filter(identifiesOwnRows);
  return [...declared, ...undeclared].filter(({ column }) => mayIdentify(column.type) && !column.generatedKey);
}
