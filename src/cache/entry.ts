import { createHash } from 'node:crypto';
import { type FileHandle, open } from 'node:fs/promises';
import { parseRows } from '../codec/row-json.js';
import { SubsetError } from '../model/errors.js';
import type { Extraction, LinkState, NestingData, TableData } from '../model/extraction.js';
import { type Link, linksOf } from '../model/link.js';
import { columnsNamed, type Schema } from '../model/schema.js';
import type { Batch } from '../model/values.js';
import {
  CHECKSUM_BYTES,
  decodeFrame,
  decompress,
  FRAME_HEAD,
  MAGIC,
  type Manifest,
  magicOf,
  POSITION_BYTES,
  payloadLength,
  type StoredStream,
  VERSION,
} from './format.js';

const CHECKSUM_BLOCK_BYTES = 1 << 20;

async function bytesAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
  if (bytesRead < length) throw new SubsetError('A cache entry was cut while it was read. Run again.');
  return buffer;
}

async function versionOf(file: FileHandle): Promise<number | undefined> {
  const head = await bytesAt(file, 0, MAGIC.length);
  for (let version = VERSION; version > 0; version--) {
    if (head.equals(magicOf(version))) return version;
  }
  return undefined;
}

/** Returns whether the bytes before `end` have the checksum that is stored at `end`. */
async function hasValidChecksum(file: FileHandle, end: number): Promise<boolean> {
  const checksum = createHash('sha256');
  for (let at = 0; at < end; at += CHECKSUM_BLOCK_BYTES) {
    checksum.update(await bytesAt(file, at, Math.min(CHECKSUM_BLOCK_BYTES, end - at)));
  }
  return checksum.digest().equals(await bytesAt(file, end, CHECKSUM_BYTES));
}

/** Returns undefined if the file was cut or altered. */
async function readManifest(file: FileHandle): Promise<Manifest | undefined> {
  const checksumStart = (await file.stat()).size - CHECKSUM_BYTES;
  const end = checksumStart - POSITION_BYTES;
  if (end < MAGIC.length || !(await hasValidChecksum(file, checksumStart))) return undefined;
  const start = (await bytesAt(file, end, POSITION_BYTES)).readUIntBE(0, POSITION_BYTES);
  const json = await decompress(await bytesAt(file, start, end - start));
  return JSON.parse(json.toString());
}

function linkStateOf({ dangling, respelled }: Manifest['links'][number]): LinkState {
  const rows = parseRows(respelled);
  const collationEqualKeys: LinkState['collationEqualKeys'] = [];
  for (let at = 0; at < rows.length; at += 2) collationEqualKeys.push({ child: rows[at], parent: rows[at + 1] });
  return { dangling, collationEqualKeys };
}

/** Takes the manifest's `roots` apart. It ends in a stream for each link with a `where`, unless it is empty. */
function splitNestingData(streams: TableData[], links: Link[]): NestingData {
  if (streams.length === 0) return { roots: [], conditionalChildren: new Map() };
  const conditional = links.filter((link) => link.key.where !== undefined);
  const rootCount = streams.length - conditional.length;
  return {
    roots: streams.slice(0, rootCount),
    conditionalChildren: new Map(conditional.map((link, at) => [link, streams[rootCount + at]])),
  };
}

/** Reads a cache entry whose checksum is right. The file stays open, so another run may replace or purge it meanwhile. */
export class Entry {
  private constructor(
    private readonly file: FileHandle,
    readonly manifest: Manifest,
    readonly version: number,
  ) {}

  /** Returns undefined if the file is missing, damaged, of an unknown version or stored under another key. */
  static async open(path: string, key: string): Promise<Entry | undefined> {
    const file = await open(path).catch(() => undefined);
    if (!file) return undefined;
    const version = await versionOf(file).catch(() => undefined);
    if (version !== undefined) {
      const manifest = await readManifest(file).catch(() => undefined);
      if (manifest?.key === key) return new Entry(file, manifest, version);
    }
    await file.close();
    return undefined;
  }

  /** Returns the stored extraction, made of the objects in `schema`. That must have the same tables as the entry. */
  extraction(schema: Schema): Extraction {
    const { manifest } = this;
    const tables = new Map(schema.tables.map((table) => [table.id, table]));
    const dataOf = (stream: StoredStream): TableData[] => {
      const table = tables.get(stream.table);
      if (!table) return [];
      const columns = columnsNamed(table, stream.columns);
      return [{ table, columns, flags: [], expectedRows: stream.rows, batches: () => this.frames(stream) }];
    };
    const foreignKeys = manifest.links.map(({ key }) => key);
    const links = linksOf(schema.tables, foreignKeys);
    return {
      schema,
      links: new Map(links.map((link, at) => [link, linkStateOf(manifest.links[at])])),
      tables: manifest.tables.flatMap(dataOf),
      ...splitNestingData(manifest.roots.flatMap(dataOf), links),
      noRootMatched: manifest.noRootMatched,
      disconnected: new Set(manifest.disconnected.flatMap((id) => tables.get(id) ?? [])),
      remarks: new Map(manifest.remarks),
      masked: new Map(manifest.masked.map(([table, counts]) => [table, new Map(counts)])),
      source: manifest.source,
      nativeSchema: async () => manifest.definitions ?? [],
    };
  }

  close(): Promise<void> {
    return this.file.close();
  }

  /** Yields a stream's batches. The next frame is inflated, on another thread, while the current one is in use. */
  private async *frames({ start, end }: StoredStream): AsyncGenerator<Batch> {
    let at = start;
    const next = async (): Promise<Batch | undefined> => {
      if (at >= end) return undefined;
      const head = await bytesAt(this.file, at, FRAME_HEAD);
      const payload = await bytesAt(this.file, at + FRAME_HEAD, payloadLength(head));
      at += FRAME_HEAD + payload.length;
      return decodeFrame(head, payload);
    };
    let batch = await next();
    while (batch) {
      const following = next();
      // An error surfaces at the await below. It must not count as unhandled before that, or if the reader stops early.
      following.catch(() => undefined);
      yield batch;
      batch = await following;
    }
  }
}
