import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { parseRows, stringifyRows } from '../codec/row-json.js';
import type { DdlStatement } from '../model/ddl.js';
import type { Identity } from '../model/endpoint.js';
import type { LinkState, Remark } from '../model/extraction.js';
import type { ForeignKey, Schema } from '../model/schema.js';
import type { Batch } from '../model/values.js';

/** docs/cache.md describes this format. A change to it, or to the model types in the manifest, needs a new version. */
export const VERSION = 3;
/** An entry starts with this line. Earlier versions have the same format, less some optional fields of the manifest. */
export const magicOf = (version: number): Buffer => Buffer.from(`db-subset cache ${version}\n`);
export const MAGIC = magicOf(VERSION);
export const EXTENSION = '.subset-cache';
/** A frame starts with its kind (1 byte), its number of rows (4 bytes) and its payload's length (4 bytes). */
export const FRAME_HEAD = 9;
/** An entry ends in the manifest's position, and then the SHA-256 of all the bytes before that checksum. */
export const POSITION_BYTES = 6;
export const CHECKSUM_BYTES = 32;

const ROW_COUNT_OFFSET = 1;
const PAYLOAD_LENGTH_OFFSET = 5;

/** These are the two kinds of frame. */
const COPY_TEXT = 'T'.charCodeAt(0);
const JSON_ROWS = 'J'.charCodeAt(0);

/** Says where one table's rows are: in the frames from byte `start` up to byte `end`. */
export interface StoredStream {
  table: string;
  columns: string[];
  rows: number;
  start: number;
  end: number;
}

/** Holds all of an extraction but its rows. The names of these fields are part of the format. */
export interface Manifest {
  key: string;
  /** This time is in milliseconds since 1970. */
  created: number;
  schema: Schema;
  source: Identity;
  /** `respelled` holds a link's collation-equal keys as JSON rows, in which each child's is followed by its parent's. */
  links: { key: ForeignKey; dangling?: LinkState['dangling']; respelled: string }[];
  tables: StoredStream[];
  /** This lists the extraction's `roots`, and then its `conditionalChildren` in the order of `links`. */
  roots: StoredStream[];
  noRootMatched: boolean;
  disconnected: string[];
  remarks: [string, Remark][];
  masked: [string, [string, number][]][];
  /** This is the engine's own DDL. It is absent if it could not be read. */
  definitions?: DdlStatement[];
  /** The walk gave these warnings, and a cache hit repeats them. */
  warnings: string[];
}

export const compress = (bytes: Buffer | string): Promise<Buffer> =>
  promisify(gzip)(bytes, { level: 1, chunkSize: 1 << 16 });
export const decompress = (bytes: Buffer): Promise<Buffer> => promisify(gunzip)(bytes, { chunkSize: 1 << 18 });

export async function encodeFrame(batch: Batch): Promise<Buffer> {
  const payload = await compress(Array.isArray(batch) ? stringifyRows(batch) : batch.text);
  const head = Buffer.alloc(FRAME_HEAD, Array.isArray(batch) ? JSON_ROWS : COPY_TEXT);
  head.writeUInt32BE(batch.length, ROW_COUNT_OFFSET);
  head.writeUInt32BE(payload.length, PAYLOAD_LENGTH_OFFSET);
  return Buffer.concat([head, payload]);
}

export const payloadLength = (head: Buffer): number => head.readUInt32BE(PAYLOAD_LENGTH_OFFSET);

export async function decodeFrame(head: Buffer, payload: Buffer): Promise<Batch> {
  const text = await decompress(payload);
  return head[0] === JSON_ROWS ? parseRows(text.toString()) : { text, length: head.readUInt32BE(ROW_COUNT_OFFSET) };
}
