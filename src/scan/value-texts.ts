import { isUtf8 } from 'node:buffer';
import { hash } from 'node:crypto';
import { isDocument, mapInnerTexts } from '../codec/inner-texts.js';
import { decodeJsonString } from '../codec/json-strings.js';
import { isSearchVector } from '../discover/personal/judge-table.js';
import { textsIn } from '../discover/personal/values/column-texts.js';
import { findValues, mayHoldValues, type ValueKind } from '../mask/finders/index.js';
import type { Column } from '../model/schema.js';
import type { Value } from '../model/values.js';

const LEXEME = /'((?:[^']|'')*)'(?::([\d,A-D]+))?/g;
const JSON_SCALAR = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|-?\d[\d.eE+-]*/g;

/** A search vector sorts its words, but their positions tell which stood side by side, as a first and last name do. */
function inOrderOfPositions(vector: string): string {
  const words = [...vector.matchAll(LEXEME)].flatMap(([, word, positions = '0']) =>
    positions.split(',').map((position) => ({ word, position: Number.parseInt(position, 10) })),
  );
  return words
    .sort((a, b) => a.position - b.position)
    .map(({ word }) => word.replaceAll("''", "'"))
    .join(' ');
}

/** Tells whether a value is bytes that hold no text, such as a key or a picture. */
export const isBinary = (value: Value): value is Buffer => value instanceof Buffer && !isUtf8(value);

/** Bytes that are no text stand for themselves in hex. Long ones are digested, as files of one format all start alike. */
function asHex(bytes: Buffer): string {
  return bytes.length <= 64 ? bytes.toString('hex') : hash('sha256', bytes);
}

/** Returns a function that gives the texts in a column's value: itself, an array's elements or a search vector's words. */
export function textReader(column: Column): (value: Value) => string[] {
  if (isSearchVector(column)) return (value) => textsIn(value, column).map(inOrderOfPositions);
  return (value) => (isBinary(value) ? [...textsIn(value, column), asHex(value)] : textsIn(value, column));
}

/** Returns the strings and numbers of a JSON text without its keys, or else the text itself. */
export function scalarsOf(text: string): string[] {
  if (!isDocument(text)) return [text];
  return [...text.matchAll(JSON_SCALAR)].flatMap(([token, string, colon]) => {
    if (string === undefined) return token;
    return colon ? [] : scalarsOf(decodeJsonString(string));
  });
}

export interface InnerValue {
  kind: ValueKind;
  value: string;
  /** This is the JSON key that it stands under, if any. */
  key: string;
  /** The value is all of its text or JSON string. */
  alone: boolean;
}

/** Returns the addresses and numbers in a text or a document, which are those that `redact` replaces. */
export function valuesIn(whole: string): InnerValue[] {
  const values: InnerValue[] = [];
  if (!mayHoldValues(whole)) return values;
  mapInnerTexts(whole, (text, { before, isKey }) => {
    const key = isKey ? '' : before;
    for (const { kind, start, end } of findValues(text, key)) {
      values.push({ kind, key, value: text.slice(start, end), alone: end - start === text.length });
    }
    return text;
  });
  return values;
}
