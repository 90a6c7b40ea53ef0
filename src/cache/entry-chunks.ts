import { createHash } from 'node:crypto';
import { stringifyRows } from '../codec/row-json.js';
import type { Extraction, TableData } from '../model/extraction.js';
import { compress, encodeFrame, MAGIC, type Manifest, POSITION_BYTES, type StoredStream } from './format.js';

/** Follows the bytes of an entry as they are yielded, to know their position and their checksum. */
class EntryWriter {
  readonly checksum = createHash('sha256');
  position = 0;

  /** Every chunk but the checksum itself must pass through here. */
  append(bytes: Buffer): Buffer {
    this.checksum.update(bytes);
    this.position += bytes.length;
    return bytes;
  }

  /** Yields the frames of each table in turn, and returns where they are. */
  async *streams(tables: TableData[]): AsyncGenerator<Buffer, StoredStream[]> {
    const streams: StoredStream[] = [];
    for (const data of tables) streams.push(yield* this.stream(data));
    return streams;
  }

  private async *stream(data: TableData): AsyncGenerator<Buffer, StoredStream> {
    const start = this.position;
    let rows = 0;
    // One batch is compressed, on another thread, while the next is read.
    let pending: Promise<Buffer> | undefined;
    for await (const batch of data.batches()) {
      const next = encodeFrame(batch);
      rows += batch.length;
      if (pending) yield this.append(await pending);
      pending = next;
    }
    if (pending) yield this.append(await pending);
    return { table: data.table.id, columns: data.columns.map(({ name }) => name), rows, start, end: this.position };
  }
}

function storedLinks(links: Extraction['links']): Manifest['links'] {
  return [...links].map(([{ key }, { dangling, collationEqualKeys }]) => ({
    key,
    dangling,
    respelled: stringifyRows(collationEqualKeys.flatMap(({ child, parent }) => [child, parent])),
  }));
}

/** Yields the bytes of a cache entry, which are made as the extraction's rows are read. */
export async function* entryChunks(
  extraction: Extraction,
  about: Pick<Manifest, 'key' | 'created' | 'warnings'>,
): AsyncGenerator<Buffer> {
  const writer = new EntryWriter();
  // A job that needs the engine's own DDL has asked for it already, and met the error there.
  const definitions = await extraction.nativeSchema().catch(() => undefined);
  yield writer.append(MAGIC);
  const tables = yield* writer.streams(extraction.tables);
  // The counts are complete only now that the tables have been read.
  const masked: Manifest['masked'] = [...extraction.masked].map(([table, counts]) => [table, [...counts]]);
  const roots = yield* writer.streams([...extraction.roots, ...extraction.conditionalChildren.values()]);
  const manifest: Manifest = {
    ...about,
    tables,
    roots,
    masked,
    definitions,
    schema: extraction.schema,
    source: extraction.source,
    links: storedLinks(extraction.links),
    noRootMatched: extraction.noRootMatched,
    disconnected: [...extraction.disconnected].map((table) => table.id),
    remarks: [...extraction.remarks],
  };
  const manifestPosition = Buffer.alloc(POSITION_BYTES);
  manifestPosition.writeUIntBE(writer.position, 0, POSITION_BYTES);
  yield writer.append(await compress(JSON.stringify(manifest)));
  yield writer.append(manifestPosition);
  yield writer.checksum.digest();
}
