import { createHash } from 'node:crypto';
import { stringifyRows } from '../codec/row-json.js';
import type { Extraction, TableData } from '../model/extraction.js';
import { compress, encodeFrame, MAGIC, type Manifest, POSITION_BYTES, type StoredStream } from './format.js';

/** An entry's bytes, made as the extraction's rows are read. */
export async function* entryChunks(
  extraction: Extraction,
  about: Pick<Manifest, 'key' | 'created' | 'warnings'>,
): AsyncGenerator<Buffer> {
  const checksum = createHash('sha256');
  let position = 0;
  const noted = (bytes: Buffer): Buffer => {
    checksum.update(bytes);
    position += bytes.length;
    return bytes;
  };
  async function* framesOf(list: TableData[]): AsyncGenerator<Buffer, StoredStream[]> {
    const streams: StoredStream[] = [];
    for (const data of list) {
      const start = position;
      let rows = 0;
      // One batch is compressed, on another thread, while the next is read.
      let pending: Promise<Buffer> | undefined;
      for await (const batch of data.batches()) {
        const next = encodeFrame(batch);
        rows += batch.length;
        if (pending) yield noted(await pending);
        pending = next;
      }
      if (pending) yield noted(await pending);
      streams.push({ table: data.table.id, columns: data.columns.map(({ name }) => name), rows, start, end: position });
    }
    return streams;
  }

  // A job that needs the engine's own DDL has asked for it already, and met the error there.
  const definitions = await extraction.nativeSchema().catch(() => undefined);
  yield noted(MAGIC);
  const tables = yield* framesOf(extraction.tables);
  const masked: Manifest['masked'] = [...extraction.masked].map(([table, counts]) => [table, [...counts]]);
  const roots = yield* framesOf([...extraction.roots, ...extraction.conditionalChildren.values()]);
  const manifest: Manifest = {
    ...{ ...about, tables, roots, masked, definitions },
    schema: extraction.schema,
    source: extraction.source,
    links: [...extraction.links].map(([{ key }, { dangling, collationEqualKeys }]) => ({
      ...{ key, dangling },
      respelled: stringifyRows(collationEqualKeys.flatMap(({ child, parent }) => [child, parent])),
    })),
    noRootMatched: extraction.noRootMatched,
    disconnected: [...extraction.disconnected].map((table) => table.id),
    remarks: [...extraction.remarks],
  };
  const manifestAt = Buffer.alloc(POSITION_BYTES);
  manifestAt.writeUIntBE(position, 0, POSITION_BYTES);
  yield noted(await compress(JSON.stringify(manifest)));
  yield noted(manifestAt);
  yield checksum.digest();
}
