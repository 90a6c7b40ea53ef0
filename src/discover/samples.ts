import type { Column, Table } from '../model/schema.js';
import type { Source } from '../model/source.js';
import { type Row, sizeOfRow, type Value } from '../model/values.js';
import { getOrCreate } from '../util/get-or-create.js';

/** A longer value is cut to this many characters or bytes, so a sampled JSON document or array may lack its end. */
export const SAMPLED_VALUE_LENGTH = 16_384;

const MOST_ROWS = 1000;
const FEWEST_ROWS = 100;
const MOST_BYTES = 2 << 20;
/** All the samples of a database stay in memory, so each is smaller where there are many tables. */
const VALUES_IN_ALL = 2_000_000;
const BYTES_IN_ALL = 128 << 20;

/** These are some rows of a table, with all its columns in their order. */
export interface Sample {
  table: Table;
  rows: Row[];
  /** The rows are all that the table has. */
  whole: boolean;
}

/** Returns a column's sampled values that are not NULL. */
export function valuesOf({ table, rows }: Sample, column: Column): NonNullable<Value>[] {
  const position = table.columns.indexOf(column);
  return rows.map((row) => row[position]).filter((value) => value !== null);
}

/** Reads a bounded sample of each table when it is first asked for, and keeps it for whoever asks next. */
export class Samples {
  private readonly samples = new Map<Table, Promise<Sample>>();
  private readonly rowsEach: number;
  private readonly bytesEach: number;
  private lastRead: Promise<unknown> = Promise.resolve();
  private mayReadAll?: Promise<boolean>;

  constructor(
    readonly source: Source,
    private readonly excluded: ReadonlySet<Table> = new Set(),
  ) {
    const { tables } = source.schema;
    const columns = tables.reduce((sum, table) => sum + table.columns.length, 0);
    this.rowsEach = Math.max(FEWEST_ROWS, Math.min(MOST_ROWS, Math.floor(VALUES_IN_ALL / columns)));
    this.bytesEach = Math.min(MOST_BYTES, BYTES_IN_ALL / tables.length);
  }

  /** Returns a table's sample. It has no rows if the table is excluded, may not be read, or lives on another server. */
  of(table: Table): Promise<Sample> {
    return getOrCreate(this.samples, table, () => {
      // The source answers one query at a time.
      const sample = this.lastRead.then(() => this.read(table));
      this.lastRead = sample.catch(() => undefined);
      return sample;
    });
  }

  /** Tells whether the user has the rights to read all of these tables. */
  async mayRead(tables: Table[]): Promise<boolean> {
    const missing = await this.source.missingRights?.(tables.map((table) => ({ table, columns: table.columns })));
    return !missing?.length;
  }

  private async read(table: Table): Promise<Sample> {
    if (table.counted && table.estimatedRows === 0) return { table, rows: [], whole: true };
    this.mayReadAll ??= this.mayRead(this.source.schema.tables);
    const isReadable = (await this.mayReadAll) || (await this.mayRead([table]));
    if (!isReadable || this.excluded.has(table) || table.foreign || table.columns.length === 0)
      return { table, rows: [], whole: false };

    const bounds = { rows: this.rowsEach, valueLength: SAMPLED_VALUE_LENGTH };
    const rows = thinned(await this.source.sample(table, bounds), this.bytesEach);
    return { table, rows, whole: table.counted === true && rows.length === table.estimatedRows };
  }
}

/** Keeps every so many rows, so that those which stay fit into about `bytes` and are spread as before. */
function thinned(rows: Row[], bytes: number): Row[] {
  const step = Math.ceil(rows.reduce((sum, row) => sum + sizeOfRow(row), 0) / bytes);
  // A string that was cut from a batch keeps the whole batch alive, unless it is copied.
  const copied = (value: Value): Value => (typeof value === 'string' ? structuredClone(value) : value);
  return step > 1 ? rows.filter((_, at) => at % step === 0).map((row) => row.map(copied)) : rows;
}
