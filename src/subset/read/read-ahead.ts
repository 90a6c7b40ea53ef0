import pLimit, { type LimitFunction } from 'p-limit';
import type { DirectCopy } from '../../model/extraction.js';
import type { Reader, Source } from '../../model/source.js';
import { type Batch, memoryOf } from '../../model/values.js';

const BUDGET_BYTES = 16 << 20;

export type Read = (reader: Reader, directCopy?: DirectCopy) => AsyncIterable<Batch>;

/** A read that runs on a further connection, with the batches that nobody has taken yet. */
interface Buffered {
  batches: Batch[];
  state: 'waiting' | 'running' | 'done' | 'failed' | 'withdrawn';
  error?: unknown;
}

/** Reads tables on further connections while the walk or an earlier table keeps the first one busy. */
export class ReadAhead<Name> {
  private readonly reads = new Map<Name, Buffered>();
  private readonly idle: Reader[] = [];
  private readonly limit: LimitFunction;
  private bytes = 0;
  private sleepers: (() => void)[] = [];

  constructor(private readonly source: Source) {
    this.limit = pLimit(Math.max(1, source.spareReaders));
  }

  offer(name: Name, read: Read): void {
    if (this.source.spareReaders === 0 || this.reads.has(name)) return;
    const buffered: Buffered = { batches: [], state: 'waiting' };
    this.reads.set(name, buffered);
    void this.limit(() => this.fill(buffered, read));
  }

  /** The batches that were read ahead, if that has begun; else the read is made on the first connection. */
  async *take(name: Name, read: Read, directCopy?: DirectCopy): AsyncGenerator<Batch> {
    const buffered = this.reads.get(name);
    this.reads.delete(name);
    if (buffered?.state === 'waiting') buffered.state = 'withdrawn';
    let started = false;
    while (buffered && buffered.state !== 'withdrawn') {
      if (buffered.state === 'failed') {
        if (started) throw buffered.error;
        // A further connection can wait for a lock that the first one already holds.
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
    const reader = buffered.state === 'waiting' ? (this.idle.pop() ?? (await this.source.openReader())) : undefined;
    if (!reader) return;
    try {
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
      Object.assign(buffered, { state: 'failed', error });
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
