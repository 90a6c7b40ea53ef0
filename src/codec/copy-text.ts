import type { Column } from '../model/schema.js';
import { type Batch, type CopyText, type Row, textOf, type Value } from '../model/values.js';

const UNESCAPED: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const ESCAPED: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const NEEDS_ESCAPE = /[\\\n\r\t]/;
const [TAB, NEWLINE, ZERO, NINE, BACKSLASH] = Buffer.from('\t\n09\\');
const SAFE_DIGITS = 14;

/** Returns a batch's rows. Fields past the given columns are taken for text. */
export function rowsOf(batch: Batch, columns: readonly Column[]): Row[] {
  if (Array.isArray(batch)) return batch;
  if (batch.rows) return batch.rows;
  const lines = batch.text.toString().split('\n');
  lines.pop();
  return lines.map((line) => {
    const row: Row = line.split('\t');
    if (line.includes('\\')) {
      for (let index = 0; index < row.length; index++) row[index] = decodeField(row[index] as string, columns[index]);
    }
    return row;
  });
}

/**
 * Returns the fields at some positions, which all hold integers. Negative and very long ones come as text, the rest as numbers.
 * It makes no string of anything else, and so takes a fraction of the time of `rowsOf`.
 */
export function integersOf({ text, length }: CopyText, positions: readonly number[]): Row[] {
  const places = Array.from({ length: Math.max(...positions) + 1 }, (_, field) => positions.indexOf(field));
  const rows = new Array<Row>(length);
  let at = 0;
  for (let line = 0; line < length; line++) {
    const row = new Array<Value>(positions.length);
    for (let field = 0; field < places.length; field++) {
      const start = at;
      let value = 0;
      for (; text[at] >= ZERO && text[at] <= NINE; at++) value = value * 10 + text[at] - ZERO;
      const digits = at - start;
      while (text[at] !== TAB && text[at] !== NEWLINE) at++;
      const end = at++;
      if (places[field] < 0) continue;
      if (digits === end - start && digits <= SAFE_DIGITS) row[places[field]] = value;
      else row[places[field]] = text[start] === BACKSLASH ? null : text.toString('latin1', start, end);
    }
    while (text[at - 1] !== NEWLINE) at++;
    rows[line] = row;
  }
  return rows;
}

/** Returns the batch less some rows. `keep` is asked once about each, by its position. */
export function keepRows(batch: Batch, keep: (at: number) => boolean): Batch {
  if (Array.isArray(batch)) return batch.filter((_, at) => keep(at));
  const wanted = Array.from({ length: batch.length }, (_, at) => keep(at));
  if (!wanted.includes(false)) return batch;
  const lines: Buffer[] = [];
  let start = 0;
  for (const isWanted of wanted) {
    const end = batch.text.indexOf(NEWLINE, start) + 1;
    if (isWanted) lines.push(batch.text.subarray(start, end));
    start = end;
  }
  return { text: Buffer.concat(lines), length: lines.length };
}

function decodeField(field: string, column: Column | undefined): Value {
  if (field === '\\N') return null;
  if (column?.type.kind === 'bytes') return Buffer.from(field.slice(3), 'hex');
  return field.includes('\\') ? field.replace(/\\(.)/gs, (_, letter: string) => UNESCAPED[letter] ?? letter) : field;
}

/** Encodes rows as tab-separated lines, which COPY and LOAD DATA both read. Bytes are hex after `bytesPrefix`. */
export function encodeLines(rows: readonly Row[], bytesPrefix: string): Buffer {
  let text = '';
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) {
      const value = row[index];
      if (index > 0) text += '\t';
      if (typeof value === 'string') {
        text += NEEDS_ESCAPE.test(value) ? value.replace(/[\\\n\r\t]/g, (character) => ESCAPED[character]) : value;
      } else if (value === null) {
        text += '\\N';
      } else {
        text += value instanceof Buffer ? bytesPrefix + value.toString('hex') : textOf(value);
      }
    }
    text += '\n';
  }
  return Buffer.from(text);
}
