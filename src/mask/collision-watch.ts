import { keyReader } from '../codec/keys.js';
import type { TableData } from '../model/extraction.js';
import type { KeyOfRow } from '../model/keys.js';
import type { Column } from '../model/schema.js';
import { RawText, type Row, type Value } from '../model/values.js';
import { KeySet } from '../spill/key-set.js';
import type { Scratch } from '../spill/scratch.js';
import { withoutPadding } from './masker.js';
import type { UniqueKey } from './unique-keys.js';

/** No column holds this, as empty text is never raw. */
const NULL_AS_VALUE = new RawText(Buffer.alloc(0));

/** Returns the value as the laxest collation sees it: without case, accents or trailing spaces. */
export function fold(value: Value): Value {
  if (typeof value !== 'string') return value;
  const bare = /[^ -~]/.test(value) ? value.normalize('NFD').replace(/\p{M}/gu, '') : value;
  return withoutPadding(bare.toLowerCase());
}

/** Returns a function that reads a unique key from rows of the given columns, so that keys which the source takes for equal are. */
export function uniqueKeyReader({ columns, plain, nullsEqual }: UniqueKey, rowColumns: readonly Column[]): KeyOfRow {
  const positions = columns.map((column) => rowColumns.indexOf(column));
  const folded = columns.map((column) => !plain || !column.exact);
  const read = keyReader(columns, [...columns.keys()]);
  const ofNull = nullsEqual ? NULL_AS_VALUE : null;
  return (row) => read(positions.map((position, at) => (folded[at] ? fold(row[position]) : row[position]) ?? ofNull));
}

/** Watches one unique key for rows that differed before masking and no longer do. */
export class CollisionWatch {
  readonly columns: Column[];
  private readonly keyOf: KeyOfRow;
  private readonly masked: KeySet;
  /** The real keys are kept where rows may have been alike all along: outside a partial index, or only to `fold`. */
  private readonly real?: KeySet;

  constructor(key: UniqueKey, data: TableData, scratch: Scratch) {
    this.columns = key.columns;
    this.keyOf = uniqueKeyReader(key, data.columns);
    this.masked = new KeySet(scratch);
    if (!key.plain || key.columns.some((column) => !column.exact)) this.real = new KeySet(scratch);
  }

  collides(real: Row, masked: Row): boolean {
    const key = this.keyOf(masked);
    if (key === undefined) return false;
    const wasDistinct = this.real?.add(this.keyOf(real) ?? '') ?? true;
    return !this.masked.add(key) && wasDistinct;
  }
}
