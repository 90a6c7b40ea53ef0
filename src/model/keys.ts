import type { Row, Value } from './values.js';

/**
 * The values of one or more columns as one primitive that a Set can hold: a lone safe integer is itself, and all else
 * is a string that sorts as its parts do.
 */
export type Key = number | string;

/** As a Value, but an integer is always a number, or a bigint past 2^53. */
export type KeyPart = NonNullable<Value>;

/** Many keys: for each of their columns, a list with every key's part. */
export type KeyParts = KeyPart[][];

/** It gives undefined where a part is NULL, as such a link points nowhere. */
export type KeyOfRow = (row: Row) => Key | undefined;
