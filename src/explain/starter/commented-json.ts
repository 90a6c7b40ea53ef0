import { oneLine } from '../words.js';

/** This is an item of a list or a member of an object, with the comment above it. */
export interface Entry {
  note?: string;
  lines: string[];
  /** The entry is written as a comment, for the user to take or leave. */
  disabled?: boolean;
}

/** A member that would be longer is spread over several lines. */
const WIDTH = 112;

export const comment = (...lines: string[]): string[] => lines.map((line) => `// ${oneLine(line)}`);

const membersOf = (value: object): [string, unknown][] =>
  Object.entries(value).filter(([, inner]) => inner !== undefined);

/** Returns a value as JSON on one line, spaced as a person would write it. */
export function inline(value: unknown): string {
  if (Array.isArray(value)) {
    return `[${value.map(inline).join(', ')}]`;
  }
  if (typeof value !== 'object' || value === null) {
    return JSON.stringify(value);
  }
  const members = membersOf(value).map(([key, inner]) => `${inline(key)}: ${inline(inner)}`);
  return members.length > 0 ? `{ ${members.join(', ')} }` : '{}';
}

/** Returns a key with a list or an object, one entry below the other. `ending` follows the closing bracket. */
export function block(key: string, brackets: '[]' | '{}', entries: Entry[], ending = ''): string[] {
  const body = entries.flatMap(({ note, lines, disabled }, at) => {
    const separated = at < entries.length - 1 ? `${lines.join('\n')},`.split('\n') : lines;
    return [...(note ? comment(note) : []), ...(disabled ? comment(...separated) : separated)];
  });
  return [`${inline(key)}: ${brackets[0]}`, ...body.map((line) => `  ${line}`), brackets[1] + ending];
}

/** Returns the lines of an object's member. */
export function member(key: string, value: unknown): string[] {
  const line = `${inline(key)}: ${inline(value)}`;
  if (line.length <= WIDTH || typeof value !== 'object' || value === null) {
    return [line];
  }
  if (Array.isArray(value)) {
    const items = value.map((item) => ({ lines: [inline(item)] }));
    return block(key, '[]', items);
  }
  const members = membersOf(value).map(([name, inner]) => ({ lines: member(name, inner) }));
  return block(key, '{}', members);
}
