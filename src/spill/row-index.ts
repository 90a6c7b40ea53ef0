import type Sqlite from 'better-sqlite3';
import { parseRows, stringifyRows } from '../codec/row-json.js';
import type { Key } from '../model/keys.js';
import { BATCH_BYTES, type Row } from '../model/values.js';
import type { Scratch } from './scratch.js';

type Stored = [place: number, json: string];
/** This selects a key's rows that lie beyond some place. */
type PageQuery = Sqlite.Statement<[Key, number], Stored>;

/** A RowIndex keeps rows on disk, and finds them by a key that several may share. */
export class RowIndex {
  private readonly insert: Sqlite.Statement<[Key, string]>;
  private readonly select: Sqlite.Statement<[Key], string>;
  private readonly later: PageQuery;
  private readonly earlier: PageQuery;
  private buildIndex?: () => void;

  constructor(scratch: Scratch) {
    const { database, name } = scratch.createTable('key, row');
    const page = (rest: string): PageQuery =>
      database.prepare<[Key, number], Stored>(`SELECT rowid, row FROM ${name} WHERE key = ? AND ${rest}`).raw();
    this.insert = database.prepare(`INSERT INTO ${name} VALUES (?, ?)`);
    this.select = database.prepare<[Key], string>(`SELECT row FROM ${name} WHERE key = ? ORDER BY rowid`).pluck();
    this.later = page('rowid > ? ORDER BY rowid');
    this.earlier = page('rowid < ? ORDER BY rowid DESC');
    this.buildIndex = () => database.exec(`CREATE INDEX ${name}_key ON ${name} (key)`);
  }

  add(key: Key, row: Row): void {
    this.insert.run(key, stringifyRows([row]));
  }

  /** Returns a key's rows in the order in which they were added. */
  get(key: Key): Row[] {
    this.prepareLookups();
    return this.select.all(key).map((json) => parseRows(json)[0]);
  }

  /** Works as `get` does, for a key that may have more rows than memory holds. */
  each(key: Key): Generator<Row> {
    return this.inPages(this.later, key, 0);
  }

  /** Yields the same rows as `each`, from the last to the first. */
  eachReversed(key: Key): Generator<Row> {
    return this.inPages(this.earlier, key, Number.MAX_SAFE_INTEGER);
  }

  /** No statement stays open between two pages, as the caller may look up other keys meanwhile. */
  private *inPages(query: PageQuery, key: Key, start: number): Generator<Row> {
    this.prepareLookups();
    let place = start;
    for (let bytes = BATCH_BYTES; bytes >= BATCH_BYTES; ) {
      const page: string[] = [];
      bytes = 0;
      for (const [at, json] of query.iterate(key, place)) {
        place = at;
        page.push(json);
        bytes += json.length;
        if (bytes >= BATCH_BYTES) break;
      }
      for (const json of page) yield parseRows(json)[0];
    }
  }

  private prepareLookups(): void {
    this.buildIndex?.();
    this.buildIndex = undefined;
  }
}
