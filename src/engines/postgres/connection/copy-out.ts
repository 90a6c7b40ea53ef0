import copyStreams, { type CopyToStreamQuery } from 'pg-copy-streams';
import type { CopyText } from '../../../model/values.js';
import { rewriteBeforeParsing } from './driver-hooks.js';

const NEWLINE = 10;
const BATCH_BYTES = 1 << 17;
/** A protocol message starts with its type, and with its length less that one byte. */
const HEAD = 5;
const [COPY_DATA, COPY_DONE, ERROR] = Buffer.from('dcE');

/**
 * Returns a function that rewrites the server's bytes, in place, so that each run of CopyData messages becomes one
 * message. The chunks may split a message anywhere.
 */
export function messageMerger(): (chunk: Buffer) => Buffer {
  // This many bytes of the last message are still to come in later chunks.
  let owed = 0;
  let partialHead: Buffer | undefined;
  // Once the COPY has ended, the bytes pass through unchanged.
  let over = false;
  return (chunk) => {
    const bytes = partialHead ? Buffer.concat([partialHead, chunk]) : chunk;
    let read = Math.min(owed, bytes.length);
    let write = read;
    // The merged message that is being extended starts here, if there is one.
    let merged = -1;
    owed -= read;
    while (!over && read < bytes.length) {
      const type = bytes[read];
      over = type === COPY_DONE || type === ERROR;
      if (over || read + HEAD > bytes.length) break;
      const end = read + 1 + bytes.readUInt32BE(read + 1);
      const stop = Math.min(end, bytes.length);
      const joins = type === COPY_DATA && merged >= 0;
      if (!joins) merged = type === COPY_DATA ? write : -1;
      const from = joins ? read + HEAD : read;
      bytes.copyWithin(write, from, stop);
      write += stop - from;
      read = stop;
      owed = end - stop;
      if (joins) bytes.writeUInt32BE(write + owed - merged - 1, merged + 1);
    }
    partialHead = !over && read < bytes.length ? Buffer.from(bytes.subarray(read)) : undefined;
    if (!over) return bytes.subarray(0, write);
    return bytes.copyWithin(write, read).subarray(0, write + bytes.length - read);
  };
}

/**
 * Returns the COPY for a query. The server sends a message for each row and the library makes a Buffer of each, so the
 * messages are merged first. With `unconverted`, text comes in the database's own encoding.
 */
export function copyToClient(select: string, unconverted = false): CopyToStreamQuery {
  const stream = copyStreams.to(`COPY (${select}) TO STDOUT${unconverted ? " (ENCODING 'SQL_ASCII')" : ''}`);
  rewriteBeforeParsing(stream, messageMerger());
  return stream;
}

/** Regroups COPY's chunks, which split rows and characters, into whole lines. */
export async function* wholeLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<CopyText> {
  const counted = (text: Buffer): CopyText => {
    let length = 0;
    for (let at = text.indexOf(NEWLINE); at >= 0; at = text.indexOf(NEWLINE, at + 1)) length++;
    return { text, length };
  };
  let pending: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of chunks) {
    bytes += chunk.length;
    const cut = bytes < BATCH_BYTES ? 0 : chunk.lastIndexOf(NEWLINE) + 1;
    if (cut === 0) {
      pending.push(chunk);
    } else {
      const text = Buffer.concat([...pending, chunk.subarray(0, cut)]);
      pending = [chunk.subarray(cut)];
      bytes = chunk.length - cut;
      yield counted(text);
    }
  }
  if (bytes > 0) yield counted(Buffer.concat(pending));
}
