import { isUtf8 } from 'node:buffer';
import type { Column } from '../../model/schema.js';
import type { Value } from '../../model/values.js';
import { clearText, type InputColumns, inputOf, type Masker, Unmaskable } from '../masker.js';
import { fromPlain, toPlain } from './plain-values.js';
import type { ChangeText } from './text-masker.js';

/** Returns small ASCII letters and digits, with a dot for each run of anything else, as an address of mail may have them. */
function slug(text: string): string {
  const bare = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return (bare.match(/[a-z\d]+/g) ?? []).join('.');
}

const FILTERS = new Map<string, (text: string) => string>([
  ['lower', (text) => text.toLowerCase()],
  ['upper', (text) => text.toUpperCase()],
  ['slug', slug],
]);

/** A template consists of literal text and of fields such as `{name|lower}`. */
export type TemplatePart = string | { column: string; filters: string[] };

const PART = /\{\{|\}\}|\{[^{}]+\}|[^{}]+|[{}]/g;
const isField = (token: string): boolean => token.length > 2 && token[0] === '{';

export function parseTemplate(template: string): TemplatePart[] {
  return (template.match(PART) ?? []).map((token) => {
    if (!isField(token)) return token === '{{' || token === '}}' ? token[0] : token;
    const [column, ...filters] = token
      .slice(1, -1)
      .split('|')
      .map((word) => word.trim());
    return { column, filters };
  });
}

export function fieldsOf(template: string): Exclude<TemplatePart, string>[] {
  return parseTemplate(template).filter((part) => typeof part !== 'string');
}

/** Returns what is wrong with the text of a template, if anything is. */
export function templateMistake(template: string): string | undefined {
  if (template.match(PART)?.some((token) => token === '{' || token === '}')) {
    return 'the template has a brace that encloses no column. Write {{ or }} for a brace itself.';
  }
  const unknown = fieldsOf(template)
    .flatMap(({ filters }) => filters)
    .find((filter) => !FILTERS.has(filter));
  if (unknown === undefined) return undefined;
  return `the template has the filter "${unknown}", which must be one of ${[...FILTERS.keys()].join(', ')}.`;
}

/** Returns a value as a template shows it, which is alike on every engine. */
function fieldText(value: Value, column: Column): string {
  if (value === null) return '';
  if (value instanceof Buffer) return value.toString(isUtf8(value) && !value.includes(0) ? 'utf8' : 'hex');
  return column.type.kind === 'json' ? clearText(value, column) : String(toPlain(value, column));
}

/** Returns a function that fills a template in from a row's masked values. */
export function templateFiller(template: string, inputs: InputColumns): ChangeText {
  const parts = parseTemplate(template);
  return (_, row) => {
    let result = '';
    for (const part of parts) {
      if (typeof part === 'string') {
        result += part;
        continue;
      }
      const { column, position } = inputOf(part.column, inputs, row);
      let text = fieldText(row.masked[position], column);
      for (const filter of part.filters) text = FILTERS.get(filter)?.(text) ?? text;
      result += text;
    }
    return result;
  };
}

/** Implements `template`. */
export function templateMasker(template: string, inputs: InputColumns): Masker {
  const fill = templateFiller(template, inputs);
  return (value, column, row) => {
    const text = clearText(value, column);
    if (text === '' && column.type.kind === 'text') return value;
    const masked = fromPlain(fill(text, row), column, value);
    if (masked !== undefined) return masked;
    throw new Unmaskable(
      `its template gave a value that does not fit ${column.declared}. Use fewer or shorter columns`,
    );
  };
}
