import { jsonOf, plainValueOf } from '../codec/json.js';
import { rowBatches } from '../codec/row-batches.js';
import type { TableData } from '../model/extraction.js';
import type { ExportedTable } from '../model/job.js';
import { convertRows, type MisfitPolicy } from '../translate/convert-rows.js';
import { type Convert, rawTextMisfit } from '../translate/misfit.js';

/** Applies `on_misfit` to text that is not Unicode, which is the only value that JSON cannot hold. */
export function fitForJson(data: TableData, policy: MisfitPolicy): TableData {
  const converters = data.columns.map((): Convert => (value) => rawTextMisfit(value) ?? value);
  return convertRows(data, converters, policy);
}

/** Yields the text of a JSON dump: one object with an array for each table, and a row on each line. */
export async function* jsonDocument(tables: TableData[]): AsyncGenerator<string> {
  yield '{';
  for (const [index, data] of tables.entries()) {
    const keys = data.columns.map(({ name }, at) => `${at > 0 ? ', ' : ''}${JSON.stringify(name)}: `);
    const types = data.columns.map(({ type }) => type);
    let separator = '\n';
    yield `${index > 0 ? ',' : ''}\n  ${JSON.stringify(data.table.id)}: [`;
    for await (const rows of rowBatches(data)) {
      let text = '';
      for (const row of rows) {
        text += `${separator}    {`;
        for (let at = 0; at < keys.length; at++) text += keys[at] + jsonOf(row[at], types[at]);
        text += '}';
        separator = ',\n';
      }
      yield text;
    }
    yield separator === '\n' ? ']' : '\n  ]';
  }
  yield '\n}\n';
}

/**
 * Yields the tables for one of the config's `exporters`. Rows that the exporter skips are still read, as the source
 * serves one table at a time.
 */
export async function* exportedTables(tables: TableData[]): AsyncGenerator<ExportedTable> {
  for (const data of tables) {
    const batches = rowBatches(data);
    let movedOn = false;
    async function* rows(): AsyncGenerator<Record<string, unknown>> {
      // A `for await` would close `batches` if the exporter left its own loop early.
      for (let batch = await batches.next(); !batch.done; batch = await batches.next()) {
        for (const row of batch.value) {
          yield Object.fromEntries(data.columns.map((column, at) => [column.name, plainValueOf(row[at], column)]));
        }
      }
      if (movedOn) throw new Error(`The rows of ${data.table.id} must be read before the next table is asked for`);
    }
    yield { name: data.table.id, columns: data.columns.map(({ name }) => name), rows: rows() };
    movedOn = true;
    let skipped = await batches.next();
    while (!skipped.done) skipped = await batches.next();
  }
}
