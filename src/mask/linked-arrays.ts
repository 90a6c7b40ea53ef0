import { mapElements } from '../codec/array-elements.js';
import { arrayColumnOf, type Link } from '../model/link.js';
import type { Column } from '../model/schema.js';
import type { Masker } from './masker.js';

/** Maps each array that a link starts from to a column that stands for one of its elements. */
export function linkedArrays(links: Link[]): Map<Column, Column> {
  const arrays = new Map<Column, Column>();
  for (const link of links) {
    const array = arrayColumnOf(link);
    if (!array) continue;
    // An element of JSON has no type of its own, so it is taken for a value of the parent's.
    const at = link.columns.indexOf(array);
    const type = array.type.kind === 'array' ? array.type.element : link.parentColumns[at].type;
    arrays.set(array, { ...array, type });
  }
  return arrays;
}

/** Makes a masker for keys serve a list of them, so that each element changes as its parent does, whatever the rule. */
export function forEachElement(masker: Masker, element: Column): Masker {
  return (list, column, row) => mapElements(list, column, (value) => masker(value, element, row));
}
