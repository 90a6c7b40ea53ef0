import type Sqlite from 'better-sqlite3';
import { parseRows, stringifyRows } from '../codec/row-json.js';
import type { Key } from '../model/keys.js';
import type { Row } from '../model/values.js';
import type { Scratch } from './scratch.js';

/** A RowIndex keeps rows on disk, and finds them by a key that several may share. */
export class RowIndex {
  private readonly insert: Sqlite.Statement<[Key, string]>;
  private readonly select: Sqlite.Statement<[Key], string>;
  private buildIndex?: () => void;

  constructor(scratch: Scratch) {
    const { database, name } = scratch.createTable('key, row');
    this.insert = database.prepare(`INSERT INTO ${name} VALUES (?, ?)`);
    this.select = database.prepare<[Key], string>(`SELECT row FROM ${name} WHERE key = ? ORDER BY rowid`).pluck();
    this.buildIndex = () => database.exec(`CREATE INDEX ${name}_key ON ${name} (key)`);
  }

  add(key: Key, row: Row): void {
    this.insert.run(key, stringifyRows([row]));
  }

  /** Returns a key's rows in the order in which they were added. The first call builds the index. */
  get(key: Key): Row[] {
    this.buildIndex?.();
    this.buildIndex = undefined;
    return this.select.all(key).map((json) => parseRows(json)[0]);
  }
}
