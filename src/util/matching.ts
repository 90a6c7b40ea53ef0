/** Returns the items that have exactly this name, or failing that, those that have it in another letter case. */
export function matching<T>(items: readonly T[], name: string, namesOf: (item: T) => string[]): T[] {
  const exact = items.filter((item) => namesOf(item).includes(name));
  if (exact.length > 0) return exact;
  const lower = name.toLowerCase();
  return items.filter((item) => namesOf(item).some((other) => other.toLowerCase() === lower));
}
