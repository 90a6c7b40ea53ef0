function distance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let at = 1; at <= b.length; at++) {
      const change = a[row - 1] === b[at - 1] ? 0 : 1;
      current[at] = Math.min(previous[at] + 1, current[at - 1] + 1, previous[at - 1] + change);
    }
    previous = current;
  }
  return previous[b.length];
}

/** A sentence to append that names the nearest valid name; empty if there is none. */
export function didYouMean(name: string, valid: Iterable<string>): string {
  const wanted = name.slice(0, 200).toLowerCase();
  let best: { name: string; distance: number } | undefined;
  for (const candidate of valid) {
    const found = distance(wanted, candidate.toLowerCase());
    if (!best || found < best.distance) best = { name: candidate, distance: found };
  }
  if (!best) return '';
  return best.distance <= Math.max(2, wanted.length / 2)
    ? ` Did you mean "${best.name}"?`
    : ` The nearest is "${best.name}".`;
}
