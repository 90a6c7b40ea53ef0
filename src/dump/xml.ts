import { jsonOf } from '../codec/json.js';
import { keepColumns, rowBatches } from '../codec/row-batches.js';
import type { TableData } from '../model/extraction.js';
import type { ValueType } from '../model/schema.js';
import { RawText, textOf, type Value } from '../model/values.js';
import { convertRows, type MisfitPolicy } from '../translate/convert-rows.js';
import { type Convert, Misfit, rawTextMisfit } from '../translate/misfit.js';

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';

/** Not even a character reference can stand for these in XML 1.0. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for
const FORBIDDEN = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g;
const REFERENCES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
/** Every edition of XML 1.0 allows these letters in a name. */
const LETTER =
  'A-Za-z_\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u0131\\u0391-\\u03a1\\u03a3-\\u03ce\\u0410-\\u044f\\u3041-\\u3094\\u30a1-\\u30fa\\u4e00-\\u9fa5\\uac00-\\ud7a3';
/** This matches a bad first character, the reserved `xmlns`, a bad later character, and text that looks like an escape. */
const UNFIT_IN_NAME = new RegExp(`^[^${LETTER}]|^x(?=mlns$)|[^${LETTER}\\d.-]|_(?=x[\\dA-Fa-f]{4}_)`, 'g');

/** Escapes a name. Characters that it cannot hold become _xHHHH_, as in SQL/XML. */
export function xmlName(name: string): string {
  const escaped = name.replace(
    UNFIT_IN_NAME,
    (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
  return escaped || '_';
}

/** Escapes an attribute's value. Tabs and line breaks become references too, or a parser would turn them into spaces. */
export function xmlAttribute(text: string): string {
  return text.replace(/[&<>"\t\n\r]/g, (character) => REFERENCES[character] ?? `&#${character.charCodeAt(0)};`);
}

const fitText: Convert = (value) => {
  if (typeof value !== 'string' && !(value instanceof RawText)) return value;
  const text = value.toString();
  const nearest = text.replace(FORBIDDEN, '');
  if (nearest === text && !rawTextMisfit(value)) return text;
  return new Misfit(rawTextMisfit(value)?.reason ?? 'holds a control character, which XML 1.0 does not allow', nearest);
};

/** Applies `on_misfit` to text that XML cannot hold. Generated columns are left out, as DbUnit inserts what it reads. */
export function fitForXml(whole: TableData, policy: MisfitPolicy): TableData {
  const data = keepColumns(whole, (column) => !column.generated);
  const converters = data.columns.map(() => fitText);
  return convertRows(data, converters, policy);
}

/** Returns a value in the form that DbUnit parses. */
export function dbUnitText(value: NonNullable<Value>, type: ValueType): string {
  if (value instanceof Buffer) return value.toString('base64');
  if (type.kind === 'boolean' || type.kind === 'decimal') return String(JSON.parse(jsonOf(value, type)));
  return type.kind === 'timestamp' ? textOf(value).replace(/\+00$/, '') : textOf(value);
}

/** Yields a DbUnit flat data set: an element for each row, and an attribute for each value that is not NULL. */
export async function* xmlDataSet(tables: TableData[]): AsyncGenerator<string> {
  yield `${XML_DECLARATION}\n<dataset>\n`;
  for (const data of tables) {
    const element = xmlName(data.table.id);
    const names = data.columns.map(({ name }) => xmlName(name));
    for await (const rows of rowBatches(data)) {
      let text = '';
      for (const row of rows) {
        text += `  <${element}`;
        for (const [at, value] of row.entries()) {
          if (value !== null) text += ` ${names[at]}="${xmlAttribute(dbUnitText(value, data.columns[at].type))}"`;
        }
        text += '/>\n';
      }
      yield text;
    }
  }
  yield '</dataset>\n';
}
