import type { Column } from '../../../model/schema.js';

/** An InnoDB key can have at most this many bytes. */
export const KEY_BYTES = 3072;

/** A large column can be in a key only by its start, and on MySQL has only an expression as its default. */
export const isLarge = ({ declared }: Column): boolean => /^\w*(text|blob|json)\b/.test(declared);

/** A column of a portable schema has no character set of its own, and gets utf8mb4. */
function bytesPerCharacter({ charset = 'utf8mb4' }: Column): number {
  if (/^(latin|ascii|cp12|binary)/.test(charset)) return 1;
  return /^utf8(mb3)?$/.test(charset) ? 3 : 4;
}

/** Returns the most bytes that a column takes in a key, by itself or by a prefix of this length. */
export function keyBytes(column: Column, prefix?: number | null): number {
  const { type } = column;
  if (!prefix && isLarge(column)) return Number.POSITIVE_INFINITY;
  if (type.kind === 'text' || type.kind === 'json') {
    const length = type.kind === 'text' ? type.length : undefined;
    return (prefix ?? length ?? 2) * bytesPerCharacter(column);
  }
  if (type.kind === 'bytes') return prefix ?? type.length ?? 0;
  return type.kind === 'integer' ? type.bits / 8 : 8;
}
