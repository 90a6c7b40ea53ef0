import type { Key } from '../model/keys.js';
import { IntegerStore, type KeyStore, MixedStore } from './key-stores.js';
import type { Scratch, Spillable } from './scratch.js';
import { SpilledStore } from './spilled-store.js';

const PAGE = 10_000;
/** A set reports its growth to the memory budget in steps of at least this many bytes. */
const CHARGE_STEP = 16_384;

/** A KeySet remembers the order in which its keys arrived, so that a position marks which of them are new. */
export class KeySet implements Spillable {
  /** This is the memory that has been charged to the budget. A set on disk has none. */
  bytes = 0;
  private store: KeyStore = new IntegerStore();

  constructor(private readonly scratch: Scratch) {}

  get size(): number {
    return this.store.size;
  }

  /** Adds a key, and returns whether it is new. */
  add(key: Key): boolean {
    if (typeof key === 'string' && this.store instanceof IntegerStore) this.allowText();
    if (!this.store.add(key)) return false;
    const growth = this.store.bytes - this.bytes;
    if (growth >= CHARGE_STEP) {
      this.bytes += growth;
      this.scratch.charge(this, growth);
    }
    return true;
  }

  /** Works as `add` does, for a key that is known to be new. On disk that spares the search for it. */
  append(key: Key): boolean {
    if (!(this.store instanceof SpilledStore)) return this.add(key);
    this.store.append(key);
    return true;
  }

  has(key: Key): boolean {
    return this.store.has(key);
  }

  /** Yields the keys between two positions. Keys may be added meanwhile. */
  *range(start = 0, end = this.size): Generator<Key> {
    for (let at = start; at < end; at += PAGE) yield* this.store.slice(at, Math.min(at + PAGE, end));
  }

  sorted(): Iterable<Key> {
    return this.store.sorted();
  }

  spill(): void {
    const store = new SpilledStore(this.scratch);
    for (const key of this.range()) store.append(key);
    this.store = store;
    this.bytes = 0;
  }

  /** Empties the set, and gives its memory back to the budget. */
  clear(): void {
    this.scratch.release(this);
    this.store = new IntegerStore();
    this.bytes = 0;
  }

  private allowText(): void {
    const store = new MixedStore();
    for (const key of this.range()) store.add(key);
    this.store = store;
  }
}

export function* filterKeys(keys: Iterable<Key>, keep: (key: Key) => boolean): Generator<Key> {
  for (const key of keys) if (keep(key)) yield key;
}

type BatchLimit = { keys: number; bytes: number };

const sizeInSql = (key: Key): number => (typeof key === 'number' ? 12 : key.length + 4);

/** Yields the keys in batches that one statement can take. */
export function* inBatches(keys: Iterable<Key>, limit: BatchLimit): Generator<Key[]> {
  let batch: Key[] = [];
  let bytes = 0;
  for (const key of keys) {
    batch.push(key);
    bytes += sizeInSql(key);
    if (batch.length < limit.keys && bytes < limit.bytes) continue;
    yield batch;
    batch = [];
    bytes = 0;
  }
  if (batch.length > 0) yield batch;
}

export function fitOneBatch(keys: Iterable<Key>, limit: BatchLimit): boolean {
  const [, second] = inBatches(keys, limit);
  return second === undefined;
}
