import type { Graph } from '../model/graph.js';
import { type Column, columnsNamed, type Table, uniqueKeys } from '../model/schema.js';
import { columnsIn, withInputs } from '../reflect/column-inputs.js';

/** Rows that differ in these columns must still differ in them after masking. */
export interface UniqueKey {
  columns: Column[];
  /** The source has each combination once, and compares the columns as they are. */
  plain: boolean;
}

/** Returns the unique keys and indexes, and whatever a link points at, since merging those values would join unrelated rows. */
export function uniqueKeysOf(table: Table, { schema, links }: Graph): UniqueKey[] {
  const declared = uniqueKeys(table).map((names) => columnsNamed(table, names));
  const indexed = table.indexes
    .filter(({ unique, special }) => unique && special)
    .map(({ columns, expression = '' }) => [...columnsNamed(table, columns), ...columnsIn(expression, table, schema)]);
  const referenced = links.filter(({ parent }) => parent === table).map(({ parentColumns }) => parentColumns);

  const kept: UniqueKey[] = [];
  for (const key of [...declared, ...indexed, ...referenced].sort((a, b) => a.length - b.length)) {
    const columns = withInputs([...new Set(key)], table, schema).filter(({ generated }) => generated === undefined);
    const plain = declared.includes(key) && key.every(({ generated }) => generated === undefined);
    // A key that holds a smaller one stays unique with it.
    const implied = kept.some((other) => other.plain && other.columns.every((column) => columns.includes(column)));
    if (!implied) kept.push({ columns, plain });
  }
  return kept;
}
