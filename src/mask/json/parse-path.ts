/** A step leads from a JSON value to some of its members. */
export interface PathStep {
  /** This is a member's name or an element's index. It is absent for `*`, which takes them all. */
  key?: string | number;
  /** The step follows `..`, so it applies at any depth. */
  anyDepth: boolean;
}

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`;
const BARE = String.raw`[^\s.[\]'"*?(),]+`;
const AFTER_DOT = String.raw`(?<dots>\.\.?)(?<name>\*|${QUOTED}|${BARE})`;
const IN_BRACKETS = String.raw`(?<dotsBefore>\.\.)?\[\s*(?<inside>\*|\d+|${QUOTED})\s*\]`;
const STEP = new RegExp(`${AFTER_DOT}|${IN_BRACKETS}`, 'gy');

const CONTROL_CHARACTERS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

function unquote(quoted: string): string {
  return quoted.slice(1, -1).replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (_, code: string | undefined, letter: string) => {
    if (code !== undefined) return String.fromCharCode(Number.parseInt(code, 16));
    return CONTROL_CHARACTERS[letter] ?? letter;
  });
}

function keyOf(text: string, inBrackets: boolean): PathStep['key'] {
  if (text === '*') return undefined;
  if (/^["']/.test(text)) return unquote(text);
  return inBrackets ? Number(text) : text;
}

/** Reads a path such as `$.a[*]..b`. Returns undefined if it is none, or uses more of JSONPath than names, indexes and `*`. */
export function parsePath(path: string): PathStep[] | undefined {
  if (!path.startsWith('$')) return undefined;
  const matches = [...path.slice(1).matchAll(STEP)];
  if (`$${matches.map(([text]) => text).join('')}` !== path) return undefined;
  return matches.map(({ groups = {} }) => ({
    key: keyOf(groups.name ?? groups.inside, groups.inside !== undefined),
    anyDepth: (groups.dots ?? groups.dotsBefore) === '..',
  }));
}
