import type Sqlite from 'better-sqlite3';
import { describeRow } from '../../codec/describe-row.js';
import { DataError, messageOf } from '../../model/errors.js';
import type { TableData } from '../../model/extraction.js';
import { RawText, type Row } from '../../model/values.js';
import { valueList } from '../sql/insert.js';
import type { SqliteSession } from './connect.js';
import { quoter } from './quoter.js';

const VALUES_PER_STATEMENT = 400;
/** These errors are caused by a row's values. "Stopped:" comes from the literal of a raw text. */
const REFUSED_ROW = /constraint|mismatch|cannot store|Stopped:/;

/** Inserts one table's rows through prepared statements, many rows at a time. */
export class RowInserter {
  private readonly rowsPerStatement: number;
  private readonly oneRow: Sqlite.Statement<[Row]>;
  private readonly manyRows: Sqlite.Statement<[Row]>;

  /** `insertInto` is an INSERT statement up to its rows. */
  constructor(
    private readonly session: SqliteSession,
    private readonly insertInto: string,
    private readonly data: TableData,
  ) {
    this.rowsPerStatement = Math.ceil(VALUES_PER_STATEMENT / data.columns.length);
    this.oneRow = this.prepare(1);
    this.manyRows = this.prepare(this.rowsPerStatement);
  }

  insert(rows: Row[]): void {
    const { session, manyRows, rowsPerStatement: size } = this;
    let at = 0;
    try {
      for (; at + size <= rows.length; at += size) manyRows.run(([] as Row).concat(...rows.slice(at, at + size)));
    } catch (error) {
      // The statement is undone. Row by row, the one at fault can be named, and raw text can be written as a literal.
      if (!session.database.inTransaction) throw session.explain(error);
    }
    for (; at < rows.length; at++) this.insertOne(rows[at]);
  }

  private prepare(rowCount: number): Sqlite.Statement<[Row]> {
    const tuple = `(${this.data.columns.map(() => '?').join(',')})`;
    return this.session.database.prepare<[Row]>(`${this.insertInto} VALUES ${Array(rowCount).fill(tuple).join(',')}`);
  }

  private insertOne(row: Row): void {
    const { session, data } = this;
    try {
      if (row.some((value) => value instanceof RawText)) {
        session.database.exec(`${this.insertInto} VALUES (${valueList(row, data.columns, quoter)})`);
      } else {
        this.oneRow.run(row);
      }
    } catch (error) {
      const explained = session.explain(error);
      if (!session.database.inTransaction || !REFUSED_ROW.test(messageOf(error))) throw explained;
      throw new DataError(`${data.table.id} (${describeRow(data, row)}): ${explained.message}`);
    }
  }
}
