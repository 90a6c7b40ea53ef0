import { trimFraction } from '../../codec/json.js';
import { dbUnitText, XML_DECLARATION, xmlAttribute, xmlName } from '../../dump/xml.js';
import type { Engine, ScriptWriter } from '../../model/engine.js';
import type { TableData } from '../../model/extraction.js';
import type { ValueType } from '../../model/schema.js';
import type { Value } from '../../model/values.js';
import { readAll } from '../../sync/held-rows.js';

/** The rows of one entry, under the table's name as the file spells it. */
export interface NamedData {
  name: string;
  data: TableData;
}

const TIMESTAMP = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)(\.\d{1,3})?\d*$/;

/** db-unit-extractor's two converters: bytes in base64, and times to the millisecond with a zone. */
function converted(value: NonNullable<Value>, type: ValueType): string {
  const text = dbUnitText(value, type);
  const [, date, time, fraction] =
    (type.kind === 'timestamp' || type.kind === 'date' ? TIMESTAMP.exec(text) : null) ?? [];
  if (date === undefined) return text;
  const clock = time + trimFraction(fraction);
  return clock === '00:00:00' ? date : `${date}T${clock} +0000`;
}

/** For each row, the names and texts of its values that are not NULL. */
async function fieldsOf(data: TableData): Promise<(readonly [name: string, text: string])[][]> {
  return (await readAll(data)).map((row) =>
    data.columns.flatMap(({ name, type }, at) => (row[at] === null ? [] : [[name, converted(row[at], type)] as const])),
  );
}

export async function* consoleText(entries: NamedData[]): AsyncGenerator<string> {
  for (const { name, data } of entries) {
    for (const fields of await fieldsOf(data)) {
      yield ` > ${name}\n${fields.map(([column, text]) => `   ${column}: ${text}\n`).join('')}`;
    }
    yield '\n';
  }
}

export async function* xmlText(entries: NamedData[], formatted: boolean): AsyncGenerator<string> {
  const [line, beforeRow, beforeField] = formatted ? ['\n', '\n  ', '\n    '] : ['', '', ' '];
  yield `${XML_DECLARATION}${line}<dataset>`;
  for (const { name, data } of entries) {
    for (const fields of await fieldsOf(data)) {
      const attributes = fields.map(([column, text]) => `${beforeField}${xmlName(column)}="${xmlAttribute(text)}"`);
      yield `${beforeRow}<${xmlName(name)}${attributes.join('')}/>`;
    }
  }
  yield `${line}</dataset>\n`;
}

/** The engine's script writer, with each INSERT on one line unless it is to be formatted. */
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
