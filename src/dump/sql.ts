import { rowBatches } from '../codec/row-batches.js';
import { stringifyRows } from '../codec/row-json.js';
import type { ScriptPlan, ScriptWriter } from '../model/engine.js';
import type { TableData } from '../model/extraction.js';
import { keyOf } from '../model/schema.js';
import { type Row, sizeOfRow } from '../model/values.js';
import type { Scratch } from '../spill/scratch.js';

/** Statements stay well under the smallest usual limits of servers and clients. */
const STATEMENT_ROWS = 500;
const STATEMENT_BYTES = 200_000;

function* statementSized(rows: Row[], most: number): Generator<Row[]> {
  let [start, bytes] = [0, 0];
  for (const [at, row] of rows.entries()) {
    const size = sizeOfRow(row);
    if (at > start && (at - start >= most || bytes + size > STATEMENT_BYTES)) {
      yield rows.slice(start, at);
      [start, bytes] = [at, 0];
    }
    bytes += size;
  }
  yield rows.slice(start);
}

/** A table's INSERTs, a few at a time. Where they start depends on the rows alone, not on how they were batched. */
export async function* insertsOf(
  data: TableData,
  writer: ScriptWriter,
  onDuplicate: ScriptPlan['onDuplicate'],
  rowsEach = STATEMENT_ROWS,
): AsyncGenerator<string[]> {
  if (onDuplicate !== 'error' && keyOf(data.table).length === 0) {
    // Rows are in order, so identical ones are next to each other.
    let [previous, copy] = ['', 0];
    for await (const rows of rowBatches(data)) {
      yield rows.map((row) => {
        const text = stringifyRows([row]);
        [previous, copy] = [text, text === previous ? copy + 1 : 1];
        return writer.insert(data, [row], onDuplicate, copy);
      });
    }
    return;
  }
  let rest: Row[] = [];
  for await (const rows of rowBatches(data)) {
    const groups = [...statementSized([...rest, ...rows], rowsEach)];
    rest = groups.pop() ?? [];
    yield groups.map((group) => writer.insert(data, group, onDuplicate));
  }
  if (rest.length > 0) yield [writer.insert(data, rest, onDuplicate)];
}

export interface SqlScriptOptions extends ScriptPlan {
  /** Where duplicate rows are counted once there are too many for memory. */
  scratch?: Scratch;
}

export async function* sqlScript(
  tables: TableData[],
  writer: ScriptWriter,
  plan: SqlScriptOptions,
): AsyncGenerator<string> {
  const lines = (statements: string[]): string => statements.map((statement) => `${statement}\n`).join('');
  yield lines(writer.opening(plan));
  for (const data of tables) {
    for await (const statements of insertsOf(data, writer, plan.onDuplicate)) yield lines(statements);
  }
  yield lines(writer.closing(plan));
}
