import { setImmediate } from 'node:timers/promises';
import type Sqlite from 'better-sqlite3';
import { rowBatches } from '../codec/row-batches.js';
import { parseRows, stringifyRows } from '../codec/row-json.js';
import type { TableData } from '../model/extraction.js';
import type { Row } from '../model/values.js';
import type { Scratch } from './scratch.js';

/** A RowSpool keeps batches of rows on disk, to be read in the same order any number of times. */
export class RowSpool {
  rowCount = 0;
  private batchCount = 0;
  private readonly insert: Sqlite.Statement<[number, string]>;
  private readonly select: Sqlite.Statement<[number], string>;

  constructor(scratch: Scratch) {
    const { database, name } = scratch.createTable('place INTEGER PRIMARY KEY, batch');
    this.insert = database.prepare(`INSERT INTO ${name} VALUES (?, ?)`);
    this.select = database.prepare<[number], string>(`SELECT batch FROM ${name} WHERE place = ?`).pluck();
  }

  add(rows: Row[]): void {
    if (rows.length === 0) return;
    this.insert.run(this.batchCount++, stringifyRows(rows));
    this.rowCount += rows.length;
  }

  async *batches(): AsyncGenerator<Row[]> {
    for (let place = 0; place < this.batchCount; place++) {
      // Reading the file never waits, and would keep signals from being seen.
      await setImmediate();
      yield parseRows(this.select.get(place) ?? '[]');
    }
  }

  /** Returns a table that has the spool's rows. */
  as(data: TableData): TableData {
    return { ...data, expectedRows: this.rowCount, batches: () => this.batches() };
  }
}

/** Reads a table to its end, and returns the same table, which can now be read again and leaves its connection free. */
export async function spooled(data: TableData, scratch: Scratch): Promise<TableData> {
  const spool = new RowSpool(scratch);
  for await (const rows of rowBatches(data)) spool.add(rows);
  return spool.as(data);
}
