import { jsonOf, plainValueOf } from '../codec/json.js';
import { rowBatches } from '../codec/row-batches.js';
import type { TableData } from '../model/extraction.js';
import type { ExportedTable } from '../model/job.js';
import { convertRows, type MisfitPolicy } from '../translate/convert-rows.js';
import { rawTextMisfit } from '../translate/misfit.js';

/** JSON holds every value but text that is not Unicode. */
export function fitForJson(data: TableData, policy: MisfitPolicy): TableData {
  return convertRows(
    data,
    data.columns.map(() => (value) => rawTextMisfit(value) ?? value),
    policy,
  );
}

/** One object of tables, with a row on each line. */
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

/** The tables as an exporter gets them. Rows that it skips are still read, as the source serves one table at a time. */
export async function* exportedTables(tables: TableData[]): AsyncGenerator<ExportedTable> {
  for (const data of tables) {
    const batches = rowBatches(data);
    async function* rows(): AsyncGenerator<Record<string, unknown>> {
      for (let batch = await batches.next(); !batch.done; batch = await batches.next()) {
        for (const row of batch.value) {
          yield Object.fromEntries(data.columns.map((column, at) => [column.name, plainValueOf(row[at], column)]));
        }
      }
      if (passed) throw new Error(`The rows of ${data.table.id} must be read before the next table is asked for`);
    }
    let passed = false;
    yield { name: data.table.id, columns: data.columns.map(({ name }) => name), rows: rows() };
    passed = true;
    while (!(await batches.next()).done);
  }
}
