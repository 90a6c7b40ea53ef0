import { isJson } from './json.js';
import { mapJsonStrings } from './json-strings.js';

/** This is where a string stands in its document. */
export interface Position {
  /** This string precedes it, and is its key if it has one. */
  before: string;
  /** It is itself a key in JSON. */
  isKey: boolean;
}

type ChangeText = (text: string, position: Position) => string;

const ALONE: Position = { before: '', isKey: false };
const JSON_START = /^\s*["[{]/;
const PHP_START = /^(a:\d+:\{|[Os]:\d+:")/;
/** Each level escapes or measures the one inside it, so real documents have few. */
const DEEPEST = 8;

/** Tells whether a text is a JSON object, array or string. */
export const isDocument = (text: string): boolean => JSON_START.test(text) && isJson(text);

/** Changes each string of what PHP's `serialize` wrote, and mends its length. Returns undefined if a length is wrong. */
function mapPhpStrings(serialized: string, change: (text: string) => string): string | undefined {
  // The lengths count bytes, and Latin-1 gives each byte one position.
  const bytes = Buffer.from(serialized);
  const positions = bytes.toString('latin1');
  const header = /s:(\d+):"/g;
  let result = '';
  let copied = 0;
  for (let match = header.exec(positions); match; match = header.exec(positions)) {
    const end = header.lastIndex + Number(match[1]);
    if (!positions.startsWith('";', end)) return undefined;
    const changed = change(bytes.toString('utf8', header.lastIndex, end));
    result += `${bytes.toString('utf8', copied, match.index)}s:${Buffer.byteLength(changed)}:"${changed}`;
    copied = end;
    header.lastIndex = end;
  }
  return result + bytes.toString('utf8', copied);
}

function mapAtDepth(text: string, change: ChangeText, position: Position, depth: number): string {
  const isPhp = PHP_START.test(text);
  if (depth === DEEPEST || !(isPhp || isDocument(text))) return change(text, position);
  let { before } = position;
  const changeInner = (inner: string, isKey = false): string => {
    const changed = mapAtDepth(inner, change, { before, isKey }, depth + 1);
    before = inner;
    return changed;
  };
  return isPhp ? (mapPhpStrings(text, changeInner) ?? change(text, position)) : mapJsonStrings(text, changeInner);
}

/**
 * Changes a plain text, or else each string of the JSON or serialized PHP that it holds, keys included. A document stays
 * valid, and so does one inside a string of another.
 */
export function mapInnerTexts(text: string, change: ChangeText): string {
  return mapAtDepth(text, change, ALONE, 0);
}
