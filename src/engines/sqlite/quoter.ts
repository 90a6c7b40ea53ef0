import type { Quoter } from '../../model/engine.js';
import { RawText, type Value } from '../../model/values.js';
import { doubleQuote, singleQuote } from '../sql/dialect.js';

/** Scaling by a power of two is exact, so a tiny number is written as a larger one that is divided by this. */
const POWER = 2 ** 62;

/** SQLite's reading of decimals is not always exact: it needs spare digits, and goes wrong near the smallest numbers. */
function realLiteral(value: number): string {
  if (!Number.isFinite(value)) return value > 0 ? '9e999' : '-9e999';
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const short = String(value);
  if (/^-?\d{1,11}(\.\d{1,4})?$/.test(short)) return short.includes('.') ? short : `${short}.0`;
  if (Math.abs(value) > 1e-280) return value.toExponential(17);
  return `(${realLiteral(value * POWER)} / ${BigInt(POWER)})`;
}

/** Returns a mark that the text does not hold. Its braces keep it from running into the text around it. */
function markFor(text: string, name: string): string {
  let mark = `{${name}}`;
  for (let number = 1; text.includes(mark); number++) mark = `{${name}${number}}`;
  return mark;
}

/** A NUL would end the statement, and the shell drops a carriage return at the end of a line. */
function textLiteral(text: string): string {
  if (!text.includes('\0') && !text.includes('\r')) return singleQuote(text);
  // A cast from bytes would be shorter, but it reads them in the database's encoding, which may be UTF-16.
  const returnMark = markFor(text, 'cr');
  const nulMark = markFor(text, 'nul');
  let sql = singleQuote(text.replaceAll('\r', returnMark).replaceAll('\0', nulMark));
  if (text.includes('\r')) sql = `replace(${sql}, '${returnMark}', char(13))`;
  if (text.includes('\0')) sql = `replace(${sql}, '${nulMark}', char(0))`;
  return sql;
}

/** Only a UTF-8 database can hold these bytes as text. In any other, a bad JSON path raises an error that quotes it. */
function rawTextLiteral({ bytes }: RawText): string {
  const refusal = "json_type('0', 'Stopped: text that is not valid UTF-8 cannot go into a UTF-16 database')";
  return `CASE hex('a') WHEN '61' THEN CAST(x'${bytes.toString('hex')}' AS TEXT) ELSE ${refusal} END`;
}

function literal(value: Value): string {
  if (value === null) return 'NULL';
  if (typeof value === 'string') return textLiteral(value);
  if (typeof value === 'bigint') return value.toString();
  if (typeof value === 'number') return realLiteral(value);
  return value instanceof RawText ? rawTextLiteral(value) : `x'${value.toString('hex')}'`;
}

export const quoter: Quoter = { quote: doubleQuote, tableName: ({ name }) => doubleQuote(name), literal };
