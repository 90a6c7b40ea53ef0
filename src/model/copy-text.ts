import type { Column } from './schema.js';
import { type Batch, type CopyText, type Row, textOf, type Value } from './values.js';

const UNESCAPED: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const ESCAPED: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const NEEDS_ESCAPE = /[\\\n\r\t]/;
const [NEWLINE, ZERO, NINE, BACKSLASH] = Buffer.from('\n09\\');
const SAFE_DIGITS = 14;

/** A batch's rows. Fields past the given columns are taken for text. */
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

/** As `rowsOf`, for a batch of `width` integer columns. It makes no strings, but of integers too long for a number. */
export function integerRowsOf({ text, length }: CopyText, width: number): Row[] {
  const rows = new Array<Row>(length);
  let at = 0;
  for (let line = 0; line < length; line++) {
    const row = new Array<Value>(width);
    for (let field = 0; field < width; field++) {
      const start = at;
      let value = 0;
      for (; text[at] >= ZERO && text[at] <= NINE; at++) value = value * 10 + text[at] - ZERO;
      if (text[at] <= NEWLINE && at - start <= SAFE_DIGITS) row[field] = value;
      else {
        while (text[at] > NEWLINE) at++;
        row[field] = text[start] === BACKSLASH ? null : text.toString('latin1', start, at);
      }
      at++;
    }
    rows[line] = row;
  }
  return rows;
}

function decodeField(field: string, column: Column | undefined): Value {
  if (field === '\\N') return null;
  if (column?.type.kind === 'bytes') return Buffer.from(field.slice(3), 'hex');
  return field.includes('\\') ? field.replace(/\\(.)/gs, (_, letter: string) => UNESCAPED[letter] ?? letter) : field;
}

/** Rows as tab-separated lines, which COPY and LOAD DATA both read. Bytes are hex after `bytesPrefix`. */
export function encodeLines(rows: readonly Row[], bytesPrefix: string): Buffer {
  let text = '';
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) {
      const value = row[index];
      if (index > 0) text += '\t';
      if (typeof value === 'string') {
        text += NEEDS_ESCAPE.test(value) ? value.replace(/[\\\n\r\t]/g, (character) => ESCAPED[character]) : value;
      } else if (value === null) text += '\\N';
      else text += value instanceof Buffer ? bytesPrefix + value.toString('hex') : textOf(value);
    }
    text += '\n';
  }
  return Buffer.from(text);
}
