import { isUtf8 } from 'node:buffer';
import { mapArrayElements } from '../../../codec/array-text.js';
import type { Column } from '../../../model/schema.js';
import { textOf, type Value } from '../../../model/values.js';

/** Bytes that are no text may still have some in them, as a mail with an attachment or a pickled object has. */
function textInBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString().replace(/\0+$/, '');
  return (bytes.toString('latin1').match(/[ -~]{12,}/g) ?? []).join('\n');
}

function elementsOf(array: string): string[] {
  const elements: string[] = [];
  mapArrayElements(array, (element) => {
    elements.push(element);
    return element;
  });
  return elements;
}

/** Returns the texts that a value holds: itself, or an array's elements. Empty ones are left out. */
export function textsIn(value: Value, { type }: Column): string[] {
  if (value === null || type.kind === 'geometry') return [];
  const text = value instanceof Buffer ? textInBytes(value) : textOf(value);
  const texts = type.kind === 'array' ? elementsOf(text) : [text];
  return texts.map((each) => each.trim()).filter((each) => each !== '');
}
