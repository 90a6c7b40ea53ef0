import type { Graph } from '../model/graph.js';
import { type Column, columnsNamed, type Index, type Table } from '../model/schema.js';
import { columnsIn, withInputs } from '../reflect/column-inputs.js';

/** Rows that differ in these columns must still differ in them after masking. */
export interface UniqueKey {
  columns: Column[];
  /** The source has each combination once, and compares the columns as they are. */
  plain: boolean;
  /** The key is NULLS NOT DISTINCT, so NULL counts as one more value. */
  nullsEqual: boolean;
}

type KeyIndex = Pick<Index, 'columns' | 'special' | 'expression' | 'nullsNotDistinct'>;

/** A key that holds a smaller one stays unique with it, unless only the smaller one lets rows share a NULL. */
function implies(smaller: UniqueKey, key: UniqueKey): boolean {
  const sharesNulls = !smaller.nullsEqual && smaller.columns.some(({ nullable }) => nullable);
  return (
    smaller.plain && !(key.nullsEqual && sharesNulls) && smaller.columns.every((part) => key.columns.includes(part))
  );
}

/** Returns the unique keys and indexes, and whatever a link points at, since merging those values would join unrelated rows. */
export function uniqueKeysOf(table: Table, { schema, links }: Graph): UniqueKey[] {
  const stored = (key: Column[]): Column[] =>
    withInputs([...new Set(key)], table, schema).filter(({ generated }) => generated === undefined);
  const indexes = table.indexes.filter(({ unique }) => unique);
  const primary: KeyIndex[] = table.primaryKey.length > 0 ? [{ columns: table.primaryKey }] : [];
  const declared = [
    ...primary,
    ...indexes.filter(({ special }) => !special),
    ...indexes.filter(({ special }) => special),
  ];
  const keys = declared.map(({ columns, special, expression = '', nullsNotDistinct = false }: KeyIndex) => {
    const named = [...columnsNamed(table, columns), ...columnsIn(special ? expression : '', table, schema)];
    const plain = !special && named.every(({ generated }) => generated === undefined);
    return { named, plain, nullsEqual: nullsNotDistinct };
  });
  for (const { parent, parentColumns } of links) {
    if (parent === table) keys.push({ named: parentColumns, plain: false, nullsEqual: false });
  }

  const kept: UniqueKey[] = [];
  for (const { named, plain, nullsEqual } of keys.sort((a, b) => a.named.length - b.named.length)) {
    const key = { columns: stored(named), plain, nullsEqual };
    if (!kept.some((other) => implies(other, key))) kept.push(key);
  }
  return kept;
}
