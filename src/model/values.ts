/**
 * Raw text is text whose stored bytes would not survive a trip through Unicode. If it has no `unicode` form, only its
 * own engine can take it.
 */
export class RawText {
  constructor(
    readonly bytes: Buffer,
    readonly unicode?: string,
  ) {}

  toString(): string {
    return this.unicode ?? this.bytes.toString();
  }
}

/**
 * A value is held in a form that loses nothing.
 *
 * - NULL is null, and `bytes` and `geometry` are Buffers.
 * - From a server, all else is the engine's own text: 't' and 'f' for PostgreSQL's booleans, '0101' for bits, and
 *   '2024-03-09 08:05:00.25' in UTC for times, with '+00' on PostgreSQL's zoned ones.
 * - SQLite gives what the row stores, whatever the column declares: a bigint for an INTEGER and a number for a REAL.
 */
export type Value = string | number | bigint | Buffer | RawText | null;

export type Row = Value[];

/** This batch holds whole rows in PostgreSQL's COPY text format. They are parsed only if a stage needs the values. */
export interface CopyText {
  text: Buffer;
  /** This is the number of rows. */
  length: number;
  /** These are the same rows, if an earlier stage has parsed them. */
  rows?: Row[];
}

/**
 * This batch reports rows that the destination has already taken through its `DirectCopy`. It holds their number and
 * no values. Only the destination that made the offer gets one, and the stages on the way count it like any other.
 */
export interface DirectlyCopied extends CopyText {
  directlyCopied: true;
}

/** Rows travel from stage to stage in batches. Every kind has its number of rows in `length`. */
export type Batch = Row[] | CopyText | DirectlyCopied;

export function directlyCopied(rowCount: number): DirectlyCopied {
  return { directlyCopied: true, length: rowCount, text: Buffer.alloc(0) };
}

export function isDirectlyCopied(batch: Batch): batch is DirectlyCopied {
  return 'directlyCopied' in batch;
}

/** A batch is closed once it passes either bound. */
export const BATCH_BYTES = 1 << 20;
export const BATCH_ROWS = 2000;

export function sizeOfRow(row: Row): number {
  let size = 0;
  for (const value of row) {
    if (typeof value === 'string' || value instanceof Buffer) size += value.length;
    else size += value instanceof RawText ? value.bytes.length : 8;
  }
  return size;
}

/** Converts an integer to a number, if a number holds it exactly. */
export function narrow(integer: bigint): number | bigint {
  const number = Number(integer);
  return Number.isSafeInteger(number) ? number : integer;
}

/** Estimates the bytes of memory that a batch takes. V8 spends tens of bytes on each row and value. */
export function memoryOf(batch: Batch): number {
  if (!Array.isArray(batch)) return batch.text.length;
  return batch.reduce((sum, row) => sum + sizeOfRow(row) + 48 * (row.length + 1), 0);
}

export function textOf(value: NonNullable<Value>): string {
  return Object.is(value, -0) ? '-0' : value.toString();
}

/** Renders a value for a message: short, and on one line. */
export function showValue(value: Value): string {
  if (value === null) return 'NULL';
  if (value instanceof Buffer) return `0x${value.subarray(0, 32).toString('hex')}${value.length > 32 ? '…' : ''}`;
  const text = textOf(value);
  if (/^-?\d{1,40}(\.\d{1,40})?$/.test(text)) return text;
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}
