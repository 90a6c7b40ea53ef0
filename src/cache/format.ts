import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { parseRows, stringifyRows } from '../codec/row-json.js';
import type { DdlStatement } from '../model/ddl.js';
import type { Identity } from '../model/endpoint.js';
import type { LinkState, Remark } from '../model/extraction.js';
import type { ForeignKey, Schema } from '../model/schema.js';
import type { Batch } from '../model/values.js';

/** docs/cache.md describes this format. A change to it, or to the model types in the manifest, needs a new version. */
export const MAGIC = Buffer.from('db-subset cache 2\n');
/** Version 1 has the same layout, and lacks some optional fields of the schema and the definitions. */
export const MAGIC_OF_VERSION_1 = Buffer.from('db-subset cache 1\n');
export const EXTENSION = '.subset-cache';
export const FRAME_HEAD = 9;
/** The manifest's position, then the SHA-256 of all that comes before it. */
export const POSITION_BYTES = 6;
export const CHECKSUM_BYTES = 32;

const COPY_TEXT = 0x54;
const JSON_ROWS = 0x4a;

/** One table's rows: the frames from `start` up to `end`. */
export interface StoredStream {
  table: string;
  columns: string[];
  rows: number;
  start: number;
  end: number;
}

export interface Manifest {
  key: string;
  /** Milliseconds since 1970. */
  created: number;
  schema: Schema;
  source: Identity;
  /** `respelled` holds pairs of rows, child then parent, in the JSON form of rows. */
  links: { key: ForeignKey; dangling?: LinkState['dangling']; respelled: string }[];
  tables: StoredStream[];
  roots: StoredStream[];
  noRootMatched: boolean;
  disconnected: string[];
  remarks: [string, Remark][];
  masked: [string, [string, number][]][];
  /** Absent if the engine's own DDL could not be had. */
  definitions?: DdlStatement[];
  /** What the walk warned of. */
  warnings: string[];
}

export const compress = (bytes: Buffer | string): Promise<Buffer> =>
  promisify(gzip)(bytes, { level: 1, chunkSize: 1 << 16 });
export const decompress = (bytes: Buffer): Promise<Buffer> => promisify(gunzip)(bytes, { chunkSize: 1 << 18 });

export async function encodeFrame(batch: Batch): Promise<Buffer> {
  const payload = await compress(Array.isArray(batch) ? stringifyRows(batch) : batch.text);
  const head = Buffer.alloc(FRAME_HEAD, Array.isArray(batch) ? JSON_ROWS : COPY_TEXT);
  head.writeUInt32BE(batch.length, 1);
  head.writeUInt32BE(payload.length, 5);
  return Buffer.concat([head, payload]);
}

export const payloadLength = (head: Buffer): number => head.readUInt32BE(5);

export async function decodeFrame(head: Buffer, payload: Buffer): Promise<Batch> {
  const text = await decompress(payload);
  return head[0] === JSON_ROWS ? parseRows(text.toString()) : { text, length: head.readUInt32BE(1) };
}
