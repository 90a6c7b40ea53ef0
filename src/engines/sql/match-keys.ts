import { partsByColumn, toKeyPart } from '../../codec/keys.js';
import type { KeyPart, KeyParts } from '../../model/keys.js';
import type { KeyMatch } from '../../model/query.js';
import type { Column, Table } from '../../model/schema.js';
import { NEVER, type Predicate } from './builder.js';
import type { Dialect } from './dialect.js';

const UUID = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i;

/** Tells whether a column can hold a value that was read from the column `from`. */
function canHold({ type }: Column, part: KeyPart, from: Column): boolean {
  if (type.kind === from.type.kind || typeof part !== 'string') return true;
  if (type.kind === 'integer' || type.kind === 'decimal') return /^-?\d+(\.\d+)?$/.test(part);
  return type.kind !== 'uuid' || UUID.test(part);
}

/**
 * Returns the keys in the types of the matched columns, as a link from `fk_augmentation` may join unlike types.
 * A key that those columns cannot hold matches nothing, and is left out.
 */
function partsToMatch({ columns, from, keys }: KeyMatch): KeyParts {
  const parts = partsByColumn(keys, columns.length);
  if (columns.every((column, at) => column.type.kind === from[at].type.kind)) return parts;
  const converted = parts.map((list, at) => list.map((part) => toKeyPart(part, columns[at])));
  const fits = (key: number): boolean => converted.every((list, at) => canHold(columns[at], list[key], from[at]));
  return converted.map((list) => list.filter((_, key) => fits(key)));
}

/** Builds the condition that a row holds one of the keys. */
export function matchKeys(match: KeyMatch, table: Table, dialect: Dialect): Predicate {
  const parts = partsToMatch(match);
  return parts[0].length === 0 ? NEVER : dialect.keyMatch(match, parts, table);
}
