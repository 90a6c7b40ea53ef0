/** Returns a map's value for a key. If there is none, it creates one and stores it first. */
export function getOrCreate<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}
