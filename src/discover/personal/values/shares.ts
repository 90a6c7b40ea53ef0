/** Returns the share of the items that pass a test, or 0 if there are none. */
export function shareOf<T>(items: readonly T[], passes: (item: T) => boolean): number {
  return items.length === 0 ? 0 : items.filter(passes).length / items.length;
}

export const distinct = <T>(items: Iterable<T>): T[] => [...new Set(items)];
