import { rowsOf } from '../../codec/copy-text.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { Identity } from '../../model/endpoint.js';
import type { KeyMatch, RowQuery } from '../../model/query.js';
import { type Column, type Schema, SMALL_TABLE, type Table } from '../../model/schema.js';
import type { Reader, Source } from '../../model/source.js';
import type { Batch, Row } from '../../model/values.js';
import { chunked } from '../../util/chunked.js';
import { matchKeys } from './conditions.js';
import { countUpTo } from './count.js';
import type { Dialect, Statement } from './dialect.js';
import { countStatement, selectStatement } from './select.js';

const SELECTS_PER_STATEMENT = 200;
const NUMBER: Column = { name: '', type: { kind: 'integer', bits: 64 }, declared: '', nullable: false, exact: true };

export { chunked };

/** What reading a source takes on any SQL engine. */
export abstract class SqlSource implements Source {
  abstract readonly batchLimit: Source['batchLimit'];
  readonly spareReaders: number = 0;
  private definitions?: Promise<DdlStatement[]>;

  constructor(
    readonly schema: Schema,
    readonly identity: Identity,
    protected readonly dialect: Dialect,
  ) {}

  abstract close(): Promise<void>;
  protected abstract stream(statement: Statement, columns: Column[]): AsyncIterable<Batch>;
  /** Runs one statement, and leaves the snapshot usable if it fails. */
  protected abstract attempt(statement: Statement): Promise<Row[]>;
  protected abstract readDefinitions(): Promise<DdlStatement[]>;

  select(query: RowQuery): AsyncIterable<Batch> {
    return this.stream(selectStatement(query, this.dialect), query.columns);
  }

  async openReader(): Promise<Reader | undefined> {
    return undefined;
  }

  async count(query: Pick<RowQuery, 'table' | 'where'>): Promise<number> {
    const [[count]] = await this.collect(countStatement(query, this.dialect), [NUMBER]);
    return Number(count);
  }

  async matchEach(table: Table, match: KeyMatch): Promise<(Row | undefined)[]> {
    const { dialect } = this;
    const fields = match.columns
      .map((column, index) => `${dialect.read(column, table)} AS _subset_${index}`)
      .join(', ');
    const found = new Array<Row | undefined>(match.keys.length);
    for (const chunk of chunked([...match.keys.entries()], SELECTS_PER_STATEMENT)) {
      const selects = chunk.map(([index, key]) => {
        const condition = matchKeys({ ...match, keys: [key] }, table, dialect);
        return `SELECT ${index} AS _subset_key, ${fields} FROM ${dialect.relation(table)} WHERE ${condition}`;
      });
      const statement = { text: selects.join(' UNION ALL '), parameters: [], isUnion: selects.length > 1 };
      for (const [index, ...row] of await this.collect(statement, [NUMBER, ...match.columns])) {
        found[Number(index)] = row;
      }
    }
    return found;
  }

  async countSmallTables(): Promise<void> {
    const small = this.schema.tables.filter((table) => table.estimatedRows < SMALL_TABLE && !table.foreign);
    for (const tables of chunked(small, SELECTS_PER_STATEMENT)) {
      const counts = tables.map((table) => `(${countUpTo(this.dialect.relation(table), SMALL_TABLE)})`);
      // A table that may not be read keeps its estimate. If it is needed, reading it will say what is wrong.
      const [row] = await this.attempt({ text: `SELECT ${counts.join(', ')}`, parameters: [] }).catch(() => []);
      for (const [index, table] of row ? tables.entries() : []) {
        table.estimatedRows = Number(row[index]);
        table.counted = table.estimatedRows < SMALL_TABLE;
      }
    }
  }

  async storedBytes(): Promise<Map<Table, number>> {
    const text = this.sizesQuery();
    // Only speed depends on the answer.
    const rows = text ? await this.attempt({ text, parameters: [] }).catch(() => []) : [];
    const sizes = new Map(rows.map(([schema, name, bytes]) => [JSON.stringify([schema, name]), bytes]));
    const known = this.schema.tables.flatMap((table): [Table, number][] => {
      const bytes = sizes.get(JSON.stringify([table.schema, table.name]));
      return typeof bytes === 'string' && !table.foreign ? [[table, Number(bytes)]] : [];
    });
    return new Map(known);
  }

  /** A query for each table's schema, name and bytes. */
  protected sizesQuery(): string | undefined {
    return undefined;
  }

  async check(query: RowQuery): Promise<void> {
    await this.attempt(selectStatement({ ...query, limit: 0 }, this.dialect));
  }

  nativeSchema(): Promise<DdlStatement[]> {
    this.definitions ??= this.readDefinitions();
    return this.definitions;
  }

  private async collect(statement: Statement, columns: Column[]): Promise<Row[]> {
    const rows: Row[][] = [];
    for await (const batch of this.stream(statement, columns)) rows.push(rowsOf(batch, columns));
    return rows.flat();
  }
}
