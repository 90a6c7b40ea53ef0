import type Sqlite from 'better-sqlite3';
import type { Key } from '../model/keys.js';
import { hashOf, type KeyStore, MixedStore } from './key-stores.js';
import type { Scratch } from './scratch.js';

const PAGE = 1000;
const RECENT_BYTES = 10 << 20;
const FILTER_BITS = 2 ** 24;
/** Putting this many keys into the filter costs as much as one look-up. */
const KEYS_PER_LOOKUP = 10;

function parseKeys(json: string | undefined): Key[] {
  if (json === undefined) throw new Error('A page of keys is missing from the scratch file');
  return JSON.parse(json);
}

/**
 * This store keeps keys on disk, in a log by their order of arrival and in an index. Added one by one, random keys would
 * each cost the index a page read and a page write. So the index takes them late, many at once, and a Bloom filter of
 * fixed size shows most new keys to be new without a look-up.
 */
export class SpilledStore implements KeyStore {
  readonly bytes = 0;
  /** `logged`, `indexed` and `filtered` count how many of the first keys the log, the index and the filter have. */
  private logged = 0;
  private unlogged: Key[] = [];
  private indexed = 0;
  /** These are the keys that the index lacks, less any that came by `append`. */
  private recent = new MixedStore();
  private readonly filter = new Uint8Array(FILTER_BITS / 8);
  private filtered = 0;
  private misses = 0;
  private readonly writePage: Sqlite.Statement<[number, string]>;
  private readonly readPage: Sqlite.Statement<[number], { start: number; keys: string }>;
  private readonly indexFrom: Sqlite.Statement<[number]>;
  private readonly find: Sqlite.Statement<[Key], number>;
  private readonly after: Sqlite.Statement<[Key], string>;

  constructor(scratch: Scratch) {
    const { database, name: log } = scratch.createTable('start INTEGER PRIMARY KEY, keys');
    const { name: index } = scratch.createTable('key PRIMARY KEY', 'WITHOUT ROWID');
    this.writePage = database.prepare(`INSERT INTO ${log} VALUES (?, ?)`);
    this.readPage = database.prepare(`SELECT start, keys FROM ${log} WHERE start <= ? ORDER BY 1 DESC LIMIT 1`);
    // Without OR IGNORE, SQLite would save each page that it changes, to be able to undo the statement.
    this.indexFrom = database.prepare(
      `INSERT OR IGNORE INTO ${index} SELECT value FROM ${log}, json_each(keys) WHERE start >= ? ORDER BY 1`,
    );
    this.find = database.prepare<[Key], number>(`SELECT 1 FROM ${index} WHERE key = ?`).pluck();
    const next = `SELECT key FROM ${index} WHERE key > ? ORDER BY 1 LIMIT ${PAGE}`;
    this.after = database.prepare<[Key], string>(`SELECT json_group_array(key) FROM (${next})`).pluck();
  }

  get size(): number {
    return this.logged + this.unlogged.length;
  }

  add(key: Key): boolean {
    this.updateFilter();
    if (this.mayHold(key, true) && this.holds(key)) return false;
    this.append(key);
    this.filtered++;
    this.recent.add(key);
    if (this.recent.bytes >= RECENT_BYTES) this.updateIndex();
    return true;
  }

  /** Takes a key that is known to be new. The filter and the index catch up when they are needed. */
  append(key: Key): void {
    if (this.unlogged.push(key) === PAGE) this.endPage();
  }

  has(key: Key): boolean {
    // The filter spares only the look-ups that find nothing.
    if (this.misses * KEYS_PER_LOOKUP > this.size - this.filtered) this.updateFilter();
    const found = (this.filtered < this.size || this.mayHold(key, false)) && this.holds(key);
    if (!found) this.misses++;
    return found;
  }

  slice(start: number, end: number): Key[] {
    const { logged } = this;
    const keys: Key[] = [];
    for (let at = start; at < Math.min(end, logged); at = start + keys.length) {
      const page = this.readPage.get(at);
      const first = page?.start ?? 0;
      keys.push(...parseKeys(page?.keys).slice(at - first, end - first));
    }
    return keys.concat(this.unlogged.slice(Math.max(0, start - logged), Math.max(0, end - logged)));
  }

  *sorted(): Generator<Key> {
    this.updateIndex();
    let page = parseKeys(this.after.get(Number.NEGATIVE_INFINITY));
    while (page.length > 0) {
      yield* page;
      page = parseKeys(this.after.get(page[page.length - 1]));
    }
  }

  private holds(key: Key): boolean {
    if (this.indexed + this.recent.size < this.size) this.updateIndex();
    return this.recent.has(key) || this.find.get(key) !== undefined;
  }

  /** Asks the Bloom filter about a key, and with `mark` also enters the key there. */
  private mayHold(key: Key, mark: boolean): boolean {
    const hash = hashOf(key);
    let found = true;
    for (const bit of [hash & (FILTER_BITS - 1), Math.imul(hash, 0x85ebca6b) >>> 8]) {
      found &&= (this.filter[bit >>> 3] & (1 << (bit & 7))) !== 0;
      if (mark) this.filter[bit >>> 3] |= 1 << (bit & 7);
    }
    return found;
  }

  private updateFilter(): void {
    while (this.filtered < this.size) {
      const keys = this.slice(this.filtered, this.filtered + PAGE);
      for (const key of keys) this.mayHold(key, true);
      this.filtered += keys.length;
    }
  }

  private endPage(): void {
    if (this.unlogged.length === 0) return;
    this.writePage.run(this.logged, JSON.stringify(this.unlogged));
    this.logged = this.size;
    this.unlogged = [];
  }

  private updateIndex(): void {
    this.endPage();
    this.indexFrom.run(this.indexed);
    this.indexed = this.size;
    this.recent = new MixedStore();
  }
}
