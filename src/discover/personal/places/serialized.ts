import { getOrCreate } from '../../../util/get-or-create.js';
import type { Field } from '../finding.js';

/** A format is a way, other than JSON, in which applications keep a structure in one value. */
interface Format {
  start: RegExp;
  /** This matches a label and its value. */
  pair: RegExp;
  /** The application reads this as a document that holds nothing. */
  empty: string;
}

/** These are PHP's `serialize`, YAML as Rails writes it, XML and hstore. */
const FORMATS: Format[] = [
  {
    start: /^(a:\d+:\{|O:\d+:")/,
    pair: /s:\d+:"(?:\0[^\0]{1,80}\0)?([\w-]{1,60})";s:\d+:"(.{1,300}?)";/g,
    empty: 'a:0:{}',
  },
  { start: /^---[ \n]/, pair: /^ *:?([\w-]{1,60}):(?: |\n *- (?:\n *- )?)["']?(.{1,300}?)["']?$/gm, empty: '--- {}\n' },
  {
    start: /^<(\?xml|(?!p>|div|h\d|[uo]l>|!|span|html|table|a |b>)[\w:]+[^<>]*>\s*<)/,
    pair: /<([\w:-]{1,60})>([^<]{1,300})<\//g,
    empty: '<masked/>',
  },
  { start: /^"[^"]*"=>/, pair: /"([\w-]{1,60})"=>"([^"]{1,300})"/g, empty: '' },
];

export interface Serialized {
  empty: string;
  fields: Field[];
}

/** Returns the labelled values in the texts, if most of the texts are documents of one format. */
export function serializedIn(texts: string[]): Serialized | undefined {
  const format = FORMATS.find(({ start }) => texts.filter((text) => start.test(text)).length > texts.length / 2);
  if (!format) return undefined;
  const fields = new Map<string, Field>();
  for (const text of texts) {
    for (const [, name, value] of text.matchAll(format.pair)) {
      getOrCreate(fields, name, (): Field => ({ name, texts: [] })).texts.push(value);
    }
  }
  return { empty: format.empty, fields: [...fields.values()] };
}
