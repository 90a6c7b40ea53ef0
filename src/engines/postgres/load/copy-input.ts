import { Readable } from 'node:stream';
import { encodeLines } from '../../../codec/copy-text.js';
import type { TableData } from '../../../model/extraction.js';
import { nameList } from '../../sql/dialect.js';
import { quoter } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/** This many bytes are read from the source ahead of the COPY. */
const AHEAD_BYTES = 8 << 20;

/** These are a table's rows as COPY text. They are read from the moment it is made, while the server may be busy. */
export class CopyInput {
  /** This resolves once the source has given its last row, and never if it fails. */
  readonly drained: Promise<void>;
  private readonly stream: Readable;
  private onDrained?: () => void;

  constructor(private readonly data: TableData) {
    this.drained = new Promise((resolve) => {
      this.onDrained = resolve;
    });
    // Rows that are in memory already only change their place.
    const highWaterMark = AHEAD_BYTES + (data.bytesInMemory ?? 0);
    this.stream = Readable.from(this.chunks(), { objectMode: false, highWaterMark });
    // This starts the reading. An error is ignored here, as the COPY will meet it.
    this.stream.on('error', () => undefined).read(0);
  }

  /** Writes the rows, and returns how many the server stored. `isNew` says that this transaction made or truncated the table. */
  copyInto(session: PostgresSession, name: string, isNew: boolean): Promise<number> {
    const { table, columns } = this.data;
    // Frozen rows are visible to a reader whose snapshot predates the new table, which would else look empty to it.
    const freeze = isNew && !table.partitioning ? ' (FREEZE)' : '';
    const list = columns.length > 0 ? ` (${nameList(quoter, columns)})` : '';
    return session.copyIn(`COPY ${name}${list} FROM STDIN${freeze}`, this.stream);
  }

  close(): void {
    this.stream.destroy();
  }

  private async *chunks(): AsyncGenerator<Buffer> {
    for await (const batch of this.data.batches()) {
      yield Array.isArray(batch) ? encodeLines(batch, '\\\\x') : batch.text;
    }
    this.onDrained?.();
  }
}
