import { distance } from 'fastest-levenshtein';

/** Returns a sentence to append that names the nearest valid name, or an empty string if there is none. */
export function didYouMean(name: string, valid: Iterable<string>): string {
  const wanted = name.slice(0, 200).toLowerCase();
  let best: { name: string; edits: number } | undefined;
  for (const candidate of valid) {
    const edits = distance(wanted, candidate.toLowerCase());
    if (!best || edits < best.edits) best = { name: candidate, edits };
  }
  if (!best) return '';
  const isClose = best.edits <= Math.max(2, wanted.length / 2);
  return isClose ? ` Did you mean "${best.name}"?` : ` The nearest is "${best.name}".`;
}
