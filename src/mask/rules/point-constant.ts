import type { Column } from '../../model/schema.js';
import type { Present } from '../masker.js';

const POINT = /^POINT ?\((-?\d+(?:\.\d+)?) (-?\d+(?:\.\d+)?)\)$/i;
const LITTLE_ENDIAN = 1;
const WKB_POINT = 1;

/**
 * Returns `POINT(x y)` as MySQL stores it, or undefined if the text is no point or the column takes none. The point
 * keeps the coordinate system of the value that it replaces, as a column may allow only that one.
 */
export function pointConstant(text: string, column: Column, original: Present): Buffer | undefined {
  const match = POINT.exec(text);
  if (!match || !/^(point|geometry)\b/i.test(column.declared)) return undefined;
  const bytes = Buffer.alloc(25);
  if (original instanceof Buffer) original.copy(bytes, 0, 0, 4);
  bytes.writeUInt8(LITTLE_ENDIAN, 4);
  bytes.writeUInt32LE(WKB_POINT, 5);
  bytes.writeDoubleLE(Number(match[1]), 9);
  bytes.writeDoubleLE(Number(match[2]), 17);
  return bytes;
}
