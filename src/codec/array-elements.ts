/* A link may start from a PostgreSQL array, or from a JSON list of numbers and strings. This file reads and edits both. */
import type { Column } from '../model/schema.js';
import { textOf, type Value } from '../model/values.js';
import { arrayElementText, rewriteArray } from './array-text.js';

type Present = NonNullable<Value>;

/** This matches a JSON string, a brace, or a bare number or word. */
const JSON_TOKEN = /"(?:[^"\\]+|\\.)*"|[{}]|[^\s"[\]{},:]+/gs;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;

/** Returns the text that takes an element's place. `written` is the element as the list has it. */
type Rewrite = (element: Present, written: string) => string;

/** What stands inside an object is no element of the list. */
function rewriteJson(text: string, rewrite: Rewrite): string {
  let depth = 0;
  return text.replace(JSON_TOKEN, (token) => {
    if (token === '{') depth++;
    if (token === '}') depth--;
    if (depth > 0 || token === '}' || token === 'null') return token;
    return rewrite(token[0] === '"' ? unquoted(token) : token, token);
  });
}

/** SQLite does not check JSON, so a string may have escapes that mean nothing. */
function unquoted(token: string): string {
  try {
    return JSON.parse(token);
  } catch {
    return token.slice(1, -1);
  }
}

function rewriteElements(list: Present, { type }: Column, rewrite: Rewrite): string {
  if (type.kind !== 'array') return rewriteJson(textOf(list), rewrite);
  const holdsBytes = type.element.kind === 'bytes';
  return rewriteArray(textOf(list), type.delimiter, {
    element(item) {
      if (item === null) return 'NULL';
      return rewrite(holdsBytes ? Buffer.from(item.slice(2), 'hex') : item, arrayElementText(item));
    },
    punctuation: (token) => token,
  });
}

/** Returns the elements of all a list's dimensions, less its NULLs. */
export function elementsOf(list: Present, column: Column): Present[] {
  const elements: Present[] = [];
  rewriteElements(list, column, (element, written) => {
    elements.push(element);
    return written;
  });
  return elements;
}

/** Changes each element that is not NULL, and keeps the list's shape. A JSON number stays one where it can. */
export function mapElements(list: Present, column: Column, change: (element: Present) => Value): string {
  return rewriteElements(list, column, (element, written) => {
    const changed = change(element);
    if (column.type.kind === 'array') {
      if (changed === null) return 'NULL';
      return arrayElementText(changed instanceof Buffer ? `\\x${changed.toString('hex')}` : textOf(changed));
    }
    if (changed === null) return 'null';
    const text = textOf(changed);
    return written[0] !== '"' && JSON_NUMBER.test(text) ? text : JSON.stringify(text);
  });
}

/** Returns the list itself if all its elements pass. Else it returns a flat list of those that do, without NULLs, or NULL. */
export function filterElements(list: Present, column: Column, passes: (element: Present) => boolean): Value {
  const kept: string[] = [];
  let dropped = 0;
  rewriteElements(list, column, (element, written) => {
    if (passes(element)) kept.push(written);
    else dropped++;
    return written;
  });
  if (dropped === 0) return list;
  if (kept.length === 0) return null;
  return column.type.kind === 'array' ? `{${kept.join(column.type.delimiter)}}` : `[${kept.join(', ')}]`;
}
