import { rowBatches } from '../codec/row-batches.js';
import type { ScriptPlan, ScriptWriter } from '../model/engine.js';
import type { TableData } from '../model/extraction.js';
import { keyOf } from '../model/schema.js';
import { type Row, sizeOfRow } from '../model/values.js';
import { DuplicateCounter, digestOfRow } from '../spill/duplicate-counter.js';
import type { Scratch } from '../spill/scratch.js';

/** Statements stay well under the smallest usual limits of servers and clients. */
const STATEMENT_ROWS = 500;
const STATEMENT_BYTES = 200_000;

export interface SqlScriptOptions extends ScriptPlan {
  /** Duplicate rows are counted here once there are too many rows for memory. */
  scratch?: Scratch;
}

/** Cuts rows into groups that each fit one statement. The last group may not be full. */
function* statementGroups(rows: Row[]): Generator<Row[]> {
  let start = 0;
  let bytes = 0;
  for (const [at, row] of rows.entries()) {
    const size = sizeOfRow(row);
    if (at > start && (at - start >= STATEMENT_ROWS || bytes + size > STATEMENT_BYTES)) {
      yield rows.slice(start, at);
      start = at;
      bytes = 0;
    }
    bytes += size;
  }
  yield rows.slice(start);
}

/** Yields INSERTs of many rows each. Where they start depends on the rows alone, not on how the rows were batched. */
async function* groupedInserts(
  data: TableData,
  writer: ScriptWriter,
  options: SqlScriptOptions,
): AsyncGenerator<string[]> {
  const insert = (rows: Row[]): string => writer.insert(data, rows, options.onDuplicate);
  let leftOver: Row[] = [];
  for await (const rows of rowBatches(data)) {
    const groups = [...statementGroups([...leftOver, ...rows])];
    leftOver = groups.pop() ?? [];
    yield groups.map(insert);
  }
  if (leftOver.length > 0) yield [insert(leftOver)];
}

/**
 * Yields an INSERT for each row, to apply `on_duplicate` to a table without a key. The nth of some identical rows is
 * inserted only if the destination has fewer than n of them.
 */
async function* numberedInserts(
  data: TableData,
  writer: ScriptWriter,
  options: SqlScriptOptions,
): AsyncGenerator<string[]> {
  const duplicates = new DuplicateCounter(options.scratch);
  for await (const rows of rowBatches(data)) {
    yield rows.map((row) => writer.insert(data, [row], options.onDuplicate, duplicates.next(digestOfRow(row))));
  }
  duplicates.clear();
}

function asLines(statements: string[]): string {
  return statements.map((statement) => `${statement}\n`).join('');
}

/** Yields the text of a SQL dump: the writer's opening, each table's INSERTs, and its closing. */
export async function* sqlScript(
  tables: TableData[],
  writer: ScriptWriter,
  options: SqlScriptOptions,
): AsyncGenerator<string> {
  yield asLines(writer.opening(options));
  for (const data of tables) {
    const needsNumbers = options.onDuplicate !== 'error' && keyOf(data.table).length === 0;
    const inserts = needsNumbers ? numberedInserts : groupedInserts;
    for await (const statements of inserts(data, writer, options)) yield asLines(statements);
  }
  yield asLines(writer.closing(options));
}
