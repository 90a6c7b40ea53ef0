import { trimFraction } from '../../codec/json.js';
import { rowBatches } from '../../codec/row-batches.js';
import { dbUnitText, XML_DECLARATION, xmlAttribute, xmlName } from '../../dump/xml.js';
import type { Engine, ScriptWriter } from '../../model/engine.js';
import type { TableData } from '../../model/extraction.js';
import type { ValueType } from '../../model/schema.js';
import type { Row, Value } from '../../model/values.js';

/** Holds the rows of one entry, under the table's name as the file writes it. */
export interface NamedData {
  name: string;
  data: TableData;
}

const INDENTED_XML = { line: '\n', beforeRow: '\n  ', beforeField: '\n    ' };
const COMPACT_XML = { line: '', beforeRow: '', beforeField: ' ' };

const TIMESTAMP = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)(\.\d{1,3})?\d*$/;

/** Applies db-unit-extractor's two `converters`: bytes in base64, and times to the millisecond with a zone. */
function converted(value: NonNullable<Value>, type: ValueType): string {
  const text = dbUnitText(value, type);
  if (type.kind !== 'timestamp' && type.kind !== 'date') return text;
  const [, date, time, fraction] = TIMESTAMP.exec(text) ?? [];
  if (date === undefined) return text;
  const clock = time + trimFraction(fraction);
  return clock === '00:00:00' ? date : `${date}T${clock} +0000`;
}

interface Field {
  column: string;
  text: string;
}

/** Yields the text of each batch of rows. `render` gets a row's values that are not NULL. */
async function* renderRows(data: TableData, render: (fields: Field[]) => string): AsyncGenerator<string> {
  const fieldsOf = (row: Row): Field[] =>
    data.columns.flatMap(({ name, type }, at) => {
      const value = row[at];
      return value === null ? [] : { column: name, text: converted(value, type) };
    });
  for await (const rows of rowBatches(data)) yield rows.map((row) => render(fieldsOf(row))).join('');
}

export async function* consoleText(entries: NamedData[]): AsyncGenerator<string> {
  for (const { name, data } of entries) {
    yield* renderRows(data, (fields) => {
      return ` > ${name}\n${fields.map(({ column, text }) => `   ${column}: ${text}\n`).join('')}`;
    });
    yield '\n';
  }
}

export async function* xmlText(entries: NamedData[], formatted: boolean): AsyncGenerator<string> {
  const { line, beforeRow, beforeField } = formatted ? INDENTED_XML : COMPACT_XML;
  yield `${XML_DECLARATION}${line}<dataset>`;
  for (const { name, data } of entries) {
    yield* renderRows(data, (fields) => {
      const attributes = fields.map(({ column, text }) => `${beforeField}${xmlName(column)}="${xmlAttribute(text)}"`);
      return `${beforeRow}<${xmlName(name)}${attributes.join('')}/>`;
    });
  }
  yield `${line}</dataset>\n`;
}

/** Returns the engine's script writer, changed to put each INSERT on one line unless `--formatted-output` is set. */
export function dataSetWriter({ script, quoter, sync }: Engine, formatted: boolean): ScriptWriter {
  const insert: ScriptWriter['insert'] = ({ table, columns }, rows) => {
    const comma = formatted ? ', ' : ',';
    const names = `(${columns.map(({ name }) => quoter.quote(name)).join(comma)})${sync.modifier?.(columns) ?? ''}`;
    const tuples = rows.map((row) => `(${row.map((value, at) => quoter.literal(value, columns[at])).join(comma)})`);
    return formatted
      ? `INSERT INTO ${quoter.tableName(table)}\n  ${names}\nVALUES\n  ${tuples.join(',\n  ')};`
      : `insert into ${quoter.tableName(table)}${names} values${tuples.join(',')};`;
  };
  return { ...script, insert };
}
