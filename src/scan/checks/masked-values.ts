import { unescape as decodePercents } from 'node:querystring';
import { findValues } from '../../mask/finders/index.js';
import type { Table } from '../../model/schema.js';
import type { Match, RealValues } from '../real-values/real-values.js';
import type { Cell, Check, Hit } from './cell.js';

const JSON_ESCAPE = /\\(?:u([\da-fA-F]{4})|[bfnrt])/g;
const LETTER_OR_DIGIT = /[\p{L}\d]/u;

function characterOf(_: string, code: string | undefined): string {
  return code === undefined ? ' ' : String.fromCharCode(Number.parseInt(code, 16));
}

/** Returns a text with the escapes of JSON and URLs read, wherever they stand. */
function decoded(text: string): string {
  const unescaped = text.includes('\\') ? text.replace(JSON_ESCAPE, characterOf) : text;
  return unescaped.includes('%') ? decodePercents(unescaped) : unescaped;
}

/** A backslash may as well be part of a login or a path, so a text with escapes is searched in both forms. */
function formsOf(text: string): string[] {
  const plain = decoded(text);
  return plain === text ? [text] : [plain, text];
}

function hitsOf(matches: Match[], text: string, related: Set<Table>): Hit[] {
  const found = findValues(text);
  let next = 0;
  return matches.map(({ start, end, origin }) => {
    while (next < found.length && found[next].end <= start) next++;
    const isWhole = !LETTER_OR_DIGIT.test(text.slice(0, start)) && !LETTER_OR_DIGIT.test(text.slice(end));
    return {
      kind: 'masked_value',
      rule: isWhole && !/^["[{]/.test(text) ? origin.rule : undefined,
      redactable: next < found.length && found[next].start <= start && end <= found[next].end,
      source: origin.name,
      doubtful: origin.ordinary && !related.has(origin.table),
    };
  });
}

/** Returns the check for real values of masked columns. `related` are the checked table and those that its links lead to. */
export function maskedValuesCheck(values: RealValues, related: Set<Table>): Check {
  // A made-up name may be the real name of somebody else, so a match counts only if it was there before the mask.
  const surviving = (matches: Match[], { realTexts }: Cell): Match[] => {
    if (!realTexts || matches.length === 0) return matches;
    const before = realTexts.flatMap(formsOf).flatMap((text) => values.matchesIn(text));
    const real = new Set(before.map(({ digest }) => digest));
    return matches.filter(({ digest }) => real.has(digest));
  };

  return (cell) => {
    const hits: Hit[] = [];
    for (const given of cell.texts) {
      for (const text of formsOf(given)) {
        const matches = surviving(values.matchesIn(text), cell);
        if (matches.length === 0) continue;
        for (const hit of hitsOf(matches, text, related)) hits.push(hit);
        break;
      }
    }
    return hits;
  };
}
