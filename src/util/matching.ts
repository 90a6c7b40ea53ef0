/** Exact matches, else those that ignore case. */
export function matching<T>(items: readonly T[], name: string, spellings: (item: T) => string[]): T[] {
  const exact = items.filter((item) => spellings(item).includes(name));
  if (exact.length > 0) return exact;
  const lower = name.toLowerCase();
  return items.filter((item) => spellings(item).some((spelling) => spelling.toLowerCase() === lower));
}
