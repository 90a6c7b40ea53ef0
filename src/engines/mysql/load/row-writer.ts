import type { ResultSetHeader } from 'mysql2';
import { encodeLines, rowsOf } from '../../../codec/copy-text.js';
import { describeRow } from '../../../codec/describe-row.js';
import { codeOf, DataError } from '../../../model/errors.js';
import type { TableData } from '../../../model/extraction.js';
import type { Column } from '../../../model/schema.js';
import { type Batch, type CopyText, RawText, type Row, sizeOfRow, textOf, type Value } from '../../../model/values.js';
import { nameList } from '../../sql/dialect.js';
import { valueList } from '../../sql/insert.js';
import { isBinaryJson, numbersAtRisk } from '../json-numbers.js';
import { floatText, isEnumError, quote, quoter, withExactNumbers } from '../quoter.js';
import type { MysqlSession } from '../session.js';
import { hasOnlyCommonEscapes, joinedBatches, takesTextAsItIs, tuplesOf } from './copy-lines.js';
import { computedColumns, refuseWarnings } from './refuse-warnings.js';

const MOST_WARNINGS = 65_535;
const LOAD_REFUSED = /^ER_(NOT_ALLOWED_COMMAND|CLIENT_LOCAL_FILES_DISABLED|LOAD_INFILE_CAPABILITY_DISABLED)$/;

/** This sends rows that are ready to go, and checks what the server says. */
type Send = () => Promise<void>;

const isBinary = ({ type }: Column): boolean => type.kind === 'bytes' || type.kind === 'geometry';
const fromBits = (text: string): string => `CAST(CONV(${text}, 2, 10) AS UNSIGNED)`;

/** MariaDB keeps the text of a column that was MySQL's JSON, so no number in it needs special care. */
function withJsonAsText(column: Column): Column {
  return isBinaryJson(column) ? { ...column, type: { kind: 'json', verbatim: true } } : column;
}

/**
 * Tells whether LOAD DATA cannot carry a value. With a SET clause, MariaDB's LOAD DATA renumbers a key of 0 whatever the
 * sql_mode says.
 */
function needsInsert(value: Value, column: Column): boolean {
  if (value instanceof RawText || isEnumError(value, column)) return true;
  return (column.autoIncrement === true && Number(value) === 0) || numbersAtRisk(value, column).length > 0;
}

function bytesOf(value: NonNullable<Value>): Buffer {
  if (value instanceof RawText) return value.bytes;
  return value instanceof Buffer ? value : Buffer.from(textOf(value));
}

function insertHead(table: string, { columns }: TableData): string {
  return `INSERT INTO ${table} (${nameList(quoter, columns)}) VALUES `;
}

function loadStatement(table: string, columns: Column[]): string {
  const assignments: string[] = [];
  const fields = columns.map((column, at) => {
    if (!isBinary(column) && column.type.kind !== 'bits') return quote(column.name);
    assignments.push(`${quote(column.name)} = ${isBinary(column) ? `UNHEX(@v${at})` : fromBits(`@v${at}`)}`);
    return `@v${at}`;
  });
  const set = assignments.length > 0 ? ` SET ${assignments.join(', ')}` : '';
  return `LOAD DATA LOCAL INFILE 'rows' INTO TABLE ${table} CHARACTER SET utf8mb4 (${fields.join(', ')})${set}`;
}

/**
 * Writes rows on one connection. The server skips, cuts and clamps with a mere warning, so every warning is an error.
 */
export class RowWriter {
  private bulk?: boolean;

  constructor(private readonly session: MysqlSession) {}

  async write(table: string, given: TableData): Promise<void> {
    const data = this.session.mariadb ? { ...given, columns: given.columns.map(withJsonAsText) } : given;
    this.bulk ??= (await this.session.number('SELECT @@local_infile')) === 1;
    let sending: Promise<void> = Promise.resolve();
    // The next batch is read while the server takes the last one.
    for await (const batch of joinedBatches(data.batches())) {
      for (const send of this.statementsFor(table, data, batch)) {
        await sending;
        sending = send();
        sending.catch(() => undefined);
      }
    }
    await sending;
  }

  private *statementsFor(table: string, data: TableData, batch: Batch): Generator<Send> {
    const most = this.rowsAtOnce(data);
    const needsNoParsing = !Array.isArray(batch) && data.columns.every(takesTextAsItIs) && hasOnlyCommonEscapes(batch);
    if (needsNoParsing && batch.length <= most) {
      yield this.bulk ? () => this.loadLines(table, data, batch) : this.prepareInsert(table, data, batch);
      return;
    }
    const rows = rowsOf(batch, data.columns);
    for (let start = 0; start < rows.length; start += most) {
      yield this.prepare(table, data, rows.length > most ? rows.slice(start, start + most) : rows);
    }
  }

  /** Each generated column may warn for each row, and the server must be able to list them all. */
  private rowsAtOnce(data: TableData): number {
    const { unpinned, initialSettings } = this.session;
    const computed = computedColumns(data).length;
    const capacity = unpinned.includes('max_error_count') ? Number(initialSettings.max_error_count) : MOST_WARNINGS;
    if (computed === 0 || capacity <= computed) return Number.POSITIVE_INFINITY;
    return Math.floor((capacity - 1) / computed);
  }

  private prepare(table: string, data: TableData, rows: Row[]): Send {
    const { columns } = data;
    const insert = (): Promise<void> => this.insert(table, data, rows);
    const odd = (row: Row): boolean => row.some((value, at) => needsInsert(value, columns[at]));
    if (!this.bulk || rows.some(odd)) return insert;
    for (const [at, { type }] of columns.entries()) {
      if (type.kind !== 'float') continue;
      for (const row of rows) row[at] = row[at] === null ? null : floatText(row[at], type.bits);
    }
    const lines = { text: encodeLines(rows, ''), length: rows.length, rows };
    return () => this.loadLines(table, data, lines);
  }

  private prepareInsert(table: string, data: TableData, lines: CopyText): Send {
    const head = insertHead(table, data);
    // At worst, each byte is the end of a line, which becomes five.
    const mayBeTooLong = lines.text.length * 5 > this.capacityAfter(head);
    if (mayBeTooLong) return () => this.insert(table, data, rowsOf(lines, data.columns));
    const sql = head + tuplesOf(lines);
    return async () => this.check(await this.session.run(sql), data, lines);
  }

  private async loadLines(table: string, data: TableData, lines: CopyText): Promise<void> {
    try {
      await this.check(await this.session.loadData(loadStatement(table, data.columns), lines.text), data, lines);
    } catch (error) {
      if (!LOAD_REFUSED.test(codeOf(error) ?? '')) throw error;
      this.bulk = false;
      await this.insert(table, data, rowsOf(lines, data.columns));
    }
  }

  /** Returns how many bytes of tuples fit in a statement after its head. */
  private capacityAfter(head: string): number {
    return this.session.packetBytes - Buffer.byteLength(head) - 64;
  }

  private async insert(table: string, data: TableData, rows: Row[]): Promise<void> {
    const head = insertHead(table, data);
    const capacity = this.capacityAfter(head);
    let tuples: string[] = [];
    let bytes = 0;
    let first = 0;
    const flush = async (): Promise<void> => {
      const some = rows.slice(first, first + tuples.length);
      if (some.length > 0) await this.check(await this.session.run(head + tuples.join(',')), data, some);
      first += tuples.length;
      tuples = [];
      bytes = 0;
    };
    for (const row of rows) {
      const tuple = `(${valueList(row, data.columns, quoter)})`;
      const size = Buffer.byteLength(tuple) + 1;
      if (bytes + size > capacity) await flush();
      if (size > capacity) {
        await this.insertLarge(data, row, { head, capacity });
        first++;
      } else {
        tuples.push(tuple);
        bytes += size;
      }
    }
    await flush();
  }

  /**
   * Inserts a row that is too long as SQL. Its values go up in pieces, each of which must fit max_allowed_packet once
   * whole.
   */
  private async insertLarge(
    data: TableData,
    row: Row,
    { head, capacity }: { head: string; capacity: number },
  ): Promise<void> {
    const { session } = this;
    const fields: string[] = [];
    for (const [at, value] of row.entries()) {
      const column = data.columns[at];
      if (value === null || sizeOfRow([value]) < 64) {
        fields.push(quoter.literal(value, column));
        continue;
      }
      const bytes = bytesOf(value);
      if (bytes.length > session.packetBytes) {
        throw new DataError(
          `${data.table.id}.${column.name} (${describeRow(data, row)}): the value has ${bytes.length} bytes, and the ` +
            `destination's max_allowed_packet is ${session.packetBytes}. Raise it, or use exclude_columns.`,
        );
      }
      await session.execute(`SET @v${at} = x''`);
      for (let start = 0; start < bytes.length; start += capacity >> 2) {
        await session.execute(
          `SET @v${at} = CONCAT(@v${at}, x'${bytes.toString('hex', start, start + (capacity >> 2))}')`,
        );
      }
      fields.push(
        typeof value === 'string' ? withExactNumbers(`CONVERT(@v${at} USING utf8mb4)`, value, column) : `@v${at}`,
      );
    }
    await this.check(await session.run(`${head}(${fields.join(', ')})`), data, [row]);
  }

  private async check({ affectedRows, warningStatus }: ResultSetHeader, data: TableData, sent: Batch): Promise<void> {
    if (warningStatus > 0)
      await refuseWarnings(this.session, { count: warningStatus, data, rows: rowsOf(sent, data.columns) });
    if (affectedRows !== sent.length) {
      throw new DataError(`${data.table.id}: ${sent.length} rows were sent, but ${affectedRows} stored.`);
    }
  }
}
