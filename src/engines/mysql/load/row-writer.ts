import type { ResultSetHeader } from 'mysql2';
import { encodeLines } from '../../../codec/copy-text.js';
import { describeRow } from '../../../codec/describe-row.js';
import { rowBatches } from '../../../codec/row-batches.js';
import { codeOf, DataError } from '../../../model/errors.js';
import type { TableData } from '../../../model/extraction.js';
import type { Column } from '../../../model/schema.js';
import { RawText, type Row, sizeOfRow, textOf, type Value } from '../../../model/values.js';
import { nameList } from '../../sql/dialect.js';
import { valueList } from '../../sql/insert.js';
import { isBinaryJson, numbersAtRisk } from '../json-numbers.js';
import { floatText, isEnumError, quote, quoter, withExactNumbers } from '../quoter.js';
import type { MysqlSession } from '../session.js';

/** These warnings are about the statement and not its values: unsafe for statement-based logging, deprecated syntax. */
const HARMLESS = ['1592', '1287', '1681'];
const DIVISION_BY_ZERO = '1365';
const MOST_WARNINGS = 65_535;
const LOAD_REFUSED = /^ER_(NOT_ALLOWED_COMMAND|CLIENT_LOCAL_FILES_DISABLED|LOAD_INFILE_CAPABILITY_DISABLED)$/;

const isBinary = ({ type }: Column): boolean => type.kind === 'bytes' || type.kind === 'geometry';
const fromBits = (text: string): string => `CAST(CONV(${text}, 2, 10) AS UNSIGNED)`;

/** MariaDB keeps the text of a column that was MySQL's JSON, so no number in it needs special care. */
function withJsonAsText(column: Column): Column {
  return isBinaryJson(column) ? { ...column, type: { kind: 'json', verbatim: true } } : column;
}

/**
 * Rewords a warning in the user's terms, without the names of work tables or the values of a key that is not the row's
 * own.
 */
function reasonOf(message: string): string {
  return message
    .replace(/ at row \d+/, '')
    .replace(/^Duplicate entry '.*' for key '(?!(.*\.)?PRIMARY')/s, "Duplicate entry for key '")
    .replace(/`[^`]*`\.`_subset_\w+`\./, '');
}

/** Returns the columns that the server works out itself. */
function computedColumns({ table, columns }: TableData): Column[] {
  return table.columns.filter(({ name, generated }) => generated && !columns.some((column) => column.name === name));
}

/** A generated column may round its result or divide by zero, just as it did in the source. */
function isHarmless([, code, text]: Row, computed: Column[]): boolean {
  if (HARMLESS.includes(String(code))) return true;
  if (String(code) === DIVISION_BY_ZERO) return computed.length > 0;
  return computed.some(({ name }) => String(text).startsWith(`Data truncated for column '${name}' at row`));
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
    const most = this.rowsAtOnce(data);
    // The next batch is read while the server takes the last one.
    for await (const batch of rowBatches(data)) {
      for (let start = 0; start < batch.length; start += most) {
        const send = this.prepare(table, data, batch.length > most ? batch.slice(start, start + most) : batch);
        await sending;
        sending = send();
        sending.catch(() => undefined);
      }
    }
    await sending;
  }

  /** Each generated column may warn for each row, and the server must be able to list them all. */
  private rowsAtOnce(data: TableData): number {
    const { unpinned, initialSettings } = this.session;
    const computed = computedColumns(data).length;
    const capacity = unpinned.includes('max_error_count') ? Number(initialSettings.max_error_count) : MOST_WARNINGS;
    if (computed === 0 || capacity <= computed) return Number.POSITIVE_INFINITY;
    return Math.floor((capacity - 1) / computed);
  }

  private prepare(table: string, data: TableData, rows: Row[]): () => Promise<void> {
    const { columns } = data;
    const insert = (): Promise<void> => this.insert(table, data, rows);
    const odd = (row: Row): boolean => row.some((value, at) => needsInsert(value, columns[at]));
    if (!this.bulk || rows.some(odd)) return insert;
    for (const [at, { type }] of columns.entries()) {
      if (type.kind !== 'float') continue;
      for (const row of rows) row[at] = row[at] === null ? null : floatText(row[at], type.bits);
    }
    const lines = encodeLines(rows, '');
    return async () => {
      try {
        await this.check(await this.session.loadData(loadStatement(table, columns), lines), data, rows);
      } catch (error) {
        if (!LOAD_REFUSED.test(codeOf(error) ?? '')) throw error;
        this.bulk = false;
        await insert();
      }
    };
  }

  private async insert(table: string, data: TableData, rows: Row[]): Promise<void> {
    const head = `INSERT INTO ${table} (${nameList(quoter, data.columns)}) VALUES `;
    const capacity = this.session.packetBytes - Buffer.byteLength(head) - 64;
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

  private async check({ affectedRows, warningStatus }: ResultSetHeader, data: TableData, rows: Row[]): Promise<void> {
    if (warningStatus > 0) await this.refuseWarnings(warningStatus, data, rows);
    if (affectedRows !== rows.length) {
      throw new DataError(`${data.table.id}: ${rows.length} rows were sent, but ${affectedRows} stored.`);
    }
  }

  /** The server counts every warning, but keeps the texts of only so many, which may be none. */
  private async refuseWarnings(count: number, data: TableData, rows: Row[]): Promise<void> {
    const { table, columns } = data;
    const computed = computedColumns(data);
    const listed = await this.session.query('SHOW WARNINGS');
    const messages = listed.filter((warning) => !isHarmless(warning, computed)).map(([, , text]) => String(text));
    const expected = rows.flatMap((row) => columns.filter((column, at) => isEnumError(row[at], column))).length;
    if (count <= expected + listed.length - messages.length) return;

    const rowOf = (message: string): Row | undefined => rows[Number(/at row (\d+)/.exec(message)?.[1]) - 1];
    const isExpected = (message: string): boolean =>
      columns.some(
        (column, at) => message.includes(`'${column.name}'`) && isEnumError(rowOf(message)?.[at] ?? null, column),
      );
    const message = messages.find((text) => !isExpected(text));
    if (message === undefined) {
      throw new DataError(
        `${table.id}: the destination would change or skip a row, and does not say which. ` +
          'Raise max_error_count on the server to see the reason.',
      );
    }
    const row = rowOf(message);
    const reason = this.session.withUsersNames(reasonOf(message));
    const where = row ? `${table.id} (${describeRow(data, row)})` : table.id;
    throw new DataError(`${where}: the destination would change or skip a row: ${reason}`);
  }
}
