import pLimit, { type LimitFunction } from 'p-limit';
import type { DirectCopy } from '../../model/extraction.js';
import type { Reader, Source } from '../../model/source.js';
import { type Batch, memoryOf } from '../../model/values.js';

/** Reading ahead pauses while the batches that wait take more memory than this. */
const BUDGET_BYTES = 32 << 20;

/** Reads one table on the given connection. */
export type Read = (reader: Reader, directCopy?: DirectCopy) => AsyncIterable<Batch>;

/** Tracks a read that runs on a spare connection, and holds the batches that nobody has taken yet. */
interface Buffered {
  batches: Batch[];
  /** A read is `withdrawn` if its rows are asked for before it has started. */
  state: 'waiting' | 'running' | 'done' | 'failed' | 'withdrawn';
  error?: unknown;
}

/** Reads tables on spare connections while the walk or an earlier table keeps the first one busy. */
export class ReadAhead<Name> {
  private readonly reads = new Map<Name, Buffered>();
  private readonly idle: Reader[] = [];
  private readonly limit: LimitFunction;
  private bytes = 0;
  private sleepers: (() => void)[] = [];

  constructor(private readonly source: Source) {
    this.limit = pLimit(Math.max(1, source.spareReaders));
  }

  /** Starts a read as soon as a spare connection is free. */
  offer(name: Name, read: Read): void {
    if (this.source.spareReaders === 0 || this.reads.has(name)) return;
    const buffered: Buffered = { batches: [], state: 'waiting' };
    this.reads.set(name, buffered);
    // Nothing awaits this: `take` reports how the read ended.
    this.limit(() => this.fill(buffered, read));
  }

  /** Returns a read's batches, if it has ended and they all wait in memory. */
  peekAll(name: Name): Batch[] | undefined {
    const buffered = this.reads.get(name);
    return buffered?.state === 'done' ? buffered.batches : undefined;
  }

  /** Yields the batches of a read that has started ahead. Any other read is made now, on the first connection. */
  async *take(name: Name, read: Read, directCopy?: DirectCopy): AsyncGenerator<Batch> {
    const buffered = this.reads.get(name);
    this.reads.delete(name);
    if (buffered?.state === 'waiting') buffered.state = 'withdrawn';
    let started = false;
    while (buffered && buffered.state !== 'withdrawn') {
      if (buffered.state === 'failed') {
        if (started) throw buffered.error;
        // A spare connection can wait for a lock that the first one already holds, so the first one tries again.
        for (const batch of buffered.batches.splice(0)) this.bytes -= memoryOf(batch);
        break;
      }
      const batch = buffered.batches.shift();
      if (batch) {
        started = true;
        this.bytes -= memoryOf(batch);
        this.wake();
        yield batch;
      } else if (buffered.state === 'done') {
        return;
      } else {
        await this.sleep();
      }
    }
    yield* read(this.source, directCopy);
  }

  private async fill(buffered: Buffered, read: Read): Promise<void> {
    if (buffered.state !== 'waiting') return;
    const reader = this.idle.pop() ?? (await this.source.openReader());
    if (!reader) return;
    try {
      // The read may have been withdrawn while the connection was opened.
      if (buffered.state === 'waiting') {
        buffered.state = 'running';
        for await (const batch of read(reader)) {
          buffered.batches.push(batch);
          this.bytes += memoryOf(batch);
          this.wake();
          while (this.bytes > BUDGET_BYTES && buffered.batches.length > 0) await this.sleep();
        }
        buffered.state = 'done';
      }
      this.idle.push(reader);
    } catch (error) {
      buffered.state = 'failed';
      buffered.error = error;
    }
    this.wake();
  }

  private sleep(): Promise<void> {
    return new Promise((resolve) => this.sleepers.push(resolve));
  }

  private wake(): void {
    for (const resolve of this.sleepers.splice(0)) resolve();
  }
}
