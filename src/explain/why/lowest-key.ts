import { compareKeys } from '../../codec/keys.js';
import type { Key } from '../../model/keys.js';

/** Returns the lowest key that passes. It reads to the end, as a stream may hold the source's only connection. */
export async function lowestKey(
  keys: AsyncIterable<Key | undefined>,
  passes: (key: Key) => boolean,
): Promise<Key | undefined> {
  let lowest: Key | undefined;
  for await (const key of keys) {
    if (key === undefined || !passes(key)) continue;
    if (lowest === undefined || compareKeys(key, lowest) < 0) lowest = key;
  }
  return lowest;
}
