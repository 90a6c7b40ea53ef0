import type { Column } from '../../../model/schema.js';
import { type Sample, valuesOf } from '../../samples.js';
import { namesFreeText } from '../names/name-hints.js';
import { isBookkeeping, isCatalog, subjectOf } from '../names/subject.js';
import type { PersonalColumn } from '../personal-columns.js';
import { parseDocument } from '../places/json-members.js';
import { keyColumnOf } from '../places/keys-and-values.js';
import { textsIn } from '../values/column-texts.js';
import { distinct, shareOf } from '../values/shares.js';

const isSentenceOrDocument = (text: string): boolean => /^(\S+\s+){5}/.test(text) || parseDocument(text) !== undefined;

function mayHideValues(sample: Sample, column: Column): boolean {
  const { table } = sample;
  if (!['text', 'json', 'any'].includes(column.type.kind) || column.generated !== undefined) return false;
  if (subjectOf(table.name) === 'people' && keyColumnOf(table, column)) return true;
  const texts = valuesOf(sample, column).flatMap((value) => textsIn(value, column));
  // A few texts over and over come from the application, and not from people.
  if (distinct(texts).length < texts.length / 10) return false;
  if (namesFreeText(column.name)) return texts.length === 0 || texts.some(isSentenceOrDocument);
  return !isCatalog(table.name) && shareOf(texts, isSentenceOrDocument) >= 0.5;
}

/**
 * Lists the columns of free text in a table that the sample shows only a part of. One note in a thousand may hold a
 * phone number, and `redact` changes no text that holds none.
 */
export function precautions(sample: Sample, found: PersonalColumn[]): PersonalColumn[] {
  const { table } = sample;
  if (sample.whole || sample.rows.length === 0 || isBookkeeping(table.name)) return [];
  return table.columns
    .filter((column) => !found.some((other) => other.column === column) && mayHideValues(sample, column))
    .map((column) => ({ table, column, finding: { place: 'text', kind: 'free_text' }, rule: 'redact' }));
}
