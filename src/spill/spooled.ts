import { setImmediate } from 'node:timers/promises';
import { rowBatches } from '../codec/row-batches.js';
import { parseRows, stringifyRows } from '../codec/row-json.js';
import type { TableData } from '../model/extraction.js';
import type { Row } from '../model/values.js';
import type { Scratch } from './scratch.js';

/** Reads a table to its end, into scratch space. The result can be read any number of times, and needs no connection. */
export async function spooled(data: TableData, scratch: Scratch): Promise<TableData> {
  const { database, name } = scratch.createTable('place INTEGER PRIMARY KEY, batch');
  const insert = database.prepare(`INSERT INTO ${name} VALUES (?, ?)`);
  const select = database.prepare<[number], string>(`SELECT batch FROM ${name} WHERE place = ?`).pluck();
  let batchCount = 0;
  let rowCount = 0;
  for await (const rows of rowBatches(data)) {
    if (rows.length > 0) insert.run(batchCount++, stringifyRows(rows));
    rowCount += rows.length;
  }

  async function* batches(): AsyncGenerator<Row[]> {
    for (let place = 0; place < batchCount; place++) {
      // Reading the file never waits, and would keep signals from being seen.
      await setImmediate();
      const json = select.get(place);
      if (json === undefined) throw new Error(`A batch of ${data.table.id} is missing from the scratch file`);
      yield parseRows(json);
    }
  }
  return { ...data, expectedRows: rowCount, batches };
}
