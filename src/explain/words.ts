export const figure = (count: number): string => count.toLocaleString('en');

/** Returns a count with its noun, such as "1 row" or "1,200 rows". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}

/** Puts a table's owners in words: "a and b, else c". */
export function describeOwners(groups: string[][]): string {
  return groups.map((links) => links.join(' and ')).join(', else ');
}

/** Escapes the characters of a name that would end a line or a comment, or that XML cannot hold. */
export function oneLine(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\uFFFE\uFFFF]/gu,
    (character) => `\\u{${character.charCodeAt(0).toString(16)}}`,
  );
}
