import type Sqlite from 'better-sqlite3';
import { parseRows, stringifyRows } from '../codec/row-json.js';
import type { Row } from '../model/values.js';
import type { Scratch } from './scratch.js';

/** A RowStore keeps rows on disk, each under a number of its own. */
export class RowStore {
  private readonly insert: Sqlite.Statement<[number, string]>;
  private readonly select: Sqlite.Statement<[number], string>;

  constructor(scratch: Scratch) {
    const { database, name } = scratch.createTable('number INTEGER PRIMARY KEY, row');
    this.insert = database.prepare(`REPLACE INTO ${name} VALUES (?, ?)`);
    this.select = database.prepare<[number], string>(`SELECT row FROM ${name} WHERE number = ?`).pluck();
  }

  set(number: number, row: Row): void {
    this.insert.run(number, stringifyRows([row]));
  }

  get(number: number): Row {
    const json = this.select.get(number);
    if (json === undefined) throw new Error(`Row ${number} is missing from the scratch file`);
    return parseRows(json)[0];
  }
}
