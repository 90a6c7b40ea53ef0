import type { Row, Value } from './values.js';

/**
 * A key packs the values of one or more columns into one primitive that a Set can hold. A lone safe integer stands for
 * itself, and anything else becomes a string that sorts as its parts do.
 */
export type Key = number | string;

/** A key's part is a Value that is not NULL. An integer is always a number, or a bigint past 2^53. */
export type KeyPart = NonNullable<Value>;

/** This holds many keys by column: one list for each column, with every key's part. */
export type KeyParts = KeyPart[][];

/** Reads a key from a row. It returns undefined where a part is NULL, as such a link points nowhere. */
export type KeyOfRow = (row: Row) => Key | undefined;
