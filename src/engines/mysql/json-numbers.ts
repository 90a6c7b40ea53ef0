import { type Node, parseTree } from 'jsonc-parser';
import { jsonNumberKind } from '../../codec/json.js';
import type { Column } from '../../model/schema.js';
import type { Value } from '../../model/values.js';

/** Matches every number of over 15 digits, with an exponent, or with a zero at its end that a double would drop. */
const AT_RISK = /[\d.]{17}|\d{16}|\d[eE][-+]?\d|\.\d+0\b/;
const STRINGS = /"[^"\\]*(?:\\.[^"\\]*)*"/g;
/** On a longer text, `STRINGS` could run out of stack. */
const SHORT_JSON = 100_000;

/** Tells whether a column has MySQL's own JSON type, and not MariaDB's, which is text. */
export const isBinaryJson = ({ type }: Column): boolean => type.kind === 'json' && !type.verbatim;

/**
 * MySQL's JSON parser gets the last digit of many doubles wrong, and rounds decimals, while its SQL parser is exact.
 * This returns each number that is at risk as its path and an SQL literal, for JSON_REPLACE.
 */
export function numbersAtRisk(json: Value, column: Column): [path: string, literal: string][] {
  if (typeof json !== 'string' || !isBinaryJson(column) || !AT_RISK.test(json)) return [];
  // Hex digits in a string often look like an exponent, and dropping the strings is much quicker than parsing.
  if (json.length < SHORT_JSON && !AT_RISK.test(json.replace(STRINGS, ''))) return [];
  const within = (node: Node | undefined, path: string): [string, string][] => {
    const { type, children = [], offset = 0, length = 0 } = node ?? {};
    if (type === 'array') return children.flatMap((item, at) => within(item, `${path}[${at}]`));
    if (type === 'object') {
      // Of repeated keys the last one counts.
      const members = new Map(children.map(({ children: [key, value] = [] }) => [JSON.stringify(key.value), value]));
      return [...members].flatMap(([key, value]) => within(value, `${path}.${key}`));
    }
    const text = json.slice(offset, offset + length);
    const kind = type === 'number' && AT_RISK.test(text) ? jsonNumberKind(text) : undefined;
    if (kind === 'double') return [[path, text.replace(/^[^eE]*$/, '$&e0')]];
    return kind === 'decimal' ? [[path, text]] : [];
  };
  return within(parseTree(json), '$');
}
