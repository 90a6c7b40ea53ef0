import { describeRow } from '../../../codec/describe-row.js';
import { DataError } from '../../../model/errors.js';
import type { TableData } from '../../../model/extraction.js';
import type { Column } from '../../../model/schema.js';
import type { Row } from '../../../model/values.js';
import { isEnumError } from '../quoter.js';
import type { MysqlSession } from '../session.js';

/** These warnings are about the statement and not its values: unsafe for statement-based logging, deprecated syntax. */
const HARMLESS = ['1592', '1287', '1681'];
const DIVISION_BY_ZERO = '1365';

/** The statement that wrote `rows` of `data` has got `count` warnings. */
interface Warned {
  count: number;
  data: TableData;
  rows: Row[];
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
export function computedColumns({ table, columns }: TableData): Column[] {
  return table.columns.filter(({ name, generated }) => generated && !columns.some((column) => column.name === name));
}

/** A generated column may round its result or divide by zero, just as it did in the source. */
function isHarmless([, code, text]: Row, computed: Column[]): boolean {
  if (HARMLESS.includes(String(code))) return true;
  if (String(code) === DIVISION_BY_ZERO) return computed.length > 0;
  return computed.some(({ name }) => String(text).startsWith(`Data truncated for column '${name}' at row`));
}

/**
 * Throws unless a statement's warnings are all harmless. The server counts every warning, but keeps the texts of only so
 * many, which may be none.
 */
export async function refuseWarnings(session: MysqlSession, { count, data, rows }: Warned): Promise<void> {
  const { table, columns } = data;
  const computed = computedColumns(data);
  const listed = await session.query('SHOW WARNINGS');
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
  const reason = session.withUsersNames(reasonOf(message));
  const where = row ? `${table.id} (${describeRow(data, row)})` : table.id;
  throw new DataError(`${where}: the destination would change or skip a row: ${reason}`);
}
