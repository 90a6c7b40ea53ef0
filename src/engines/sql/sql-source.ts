import { rowsOf } from '../../codec/copy-text.js';
import { compareKeys, keyFrom } from '../../codec/keys.js';
import { type Constraint, checksOf, type Repertoire, type TrialRows } from '../../model/constraint.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { Identity } from '../../model/endpoint.js';
import { DatabaseError } from '../../model/errors.js';
import type { Key } from '../../model/keys.js';
import type { KeyMatch, RowQuery } from '../../model/query.js';
import { type Column, type Schema, SMALL_TABLE, type Table } from '../../model/schema.js';
import type { Reader, SampleBounds, Source } from '../../model/source.js';
import type { Batch, Row } from '../../model/values.js';
import { chunked } from '../../util/chunked.js';
import { compile, fieldName, selectWithoutTable } from './builder.js';
import { constraintQuery } from './constraint-query.js';
import { rowCount } from './count.js';
import type { Dialect, Statement } from './dialect.js';
import { countStatement, matchEachStatement, selectStatement } from './select.js';
import { ConnectionLost } from './session.js';
import { SpreadRows, slicingColumn } from './spread-rows.js';

const SELECTS_PER_STATEMENT = 200;
/** This column describes a selected count or place, which belongs to no table. */
const NUMBER: Column = { name: '', type: { kind: 'integer', bits: 64 }, declared: '', nullable: false, exact: true };

/** Does the part of reading a source that is the same on every SQL engine. */
export abstract class SqlSource implements Source {
  abstract readonly batchLimit: Source['batchLimit'];
  readonly spareReaders: number = 0;
  private definitions?: Promise<DdlStatement[]>;

  constructor(
    readonly schema: Schema,
    readonly identity: Identity,
    protected readonly dialect: Dialect,
  ) {}

  get quoter(): Source['quoter'] {
    return this.dialect;
  }

  abstract close(): Promise<void>;
  /** Runs one statement and streams its rows, whose values belong to `columns`. */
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
    const found = new Array<Row | undefined>(match.keys.length);
    const keyOf = (row: Row): Key => keyFrom(row, match.columns) ?? '';
    for (let start = 0; start < match.keys.length; start += SELECTS_PER_STATEMENT) {
      const keys = match.keys.slice(start, start + SELECTS_PER_STATEMENT);
      const statement = matchEachStatement(table, { ...match, keys }, this.dialect);
      for (const [place, ...row] of await this.collect(statement, [NUMBER, ...match.columns])) {
        const at = start + Number(place);
        const earlier = found[at];
        // Several rows may match, in any order, so the lowest stands for them.
        if (!earlier || compareKeys(keyOf(row), keyOf(earlier)) < 0) found[at] = row;
      }
    }
    return found;
  }

  async sample(table: Table, bounds: SampleBounds): Promise<Row[]> {
    const statements = new SpreadRows(table, bounds, this.dialect);
    const spread = table.estimatedRows > bounds.rows ? await this.spreadStatement(table, statements) : undefined;
    const rows = spread ? await this.collect(spread, table.columns) : [];
    // Wide gaps in the key, or an outdated estimate, may leave most of a spread sample empty.
    return rows.length >= bounds.rows / 4 ? rows : this.collect(statements.ends(), table.columns);
  }

  async countSmallTables(): Promise<void> {
    const { dialect } = this;
    const small = this.schema.tables.filter((table) => table.estimatedRows < SMALL_TABLE && this.mayCount(table));
    for (const tables of chunked(small, SELECTS_PER_STATEMENT)) {
      const counts = tables.map((table, index) => rowCount(dialect.relation(table), SMALL_TABLE).as(fieldName(index)));
      const [row] = await this.attempt(compile(selectWithoutTable(counts), dialect.compiler())).catch(() => []);
      // A table that may not be read keeps its estimate. If it is needed, reading it will say what is wrong.
      if (!row) continue;
      for (const [index, table] of tables.entries()) {
        table.estimatedRows = Number(row[index]);
        table.counted = table.estimatedRows < SMALL_TABLE;
      }
    }
  }

  /** Tells whether counting a table is cheap, and is not known to be refused. */
  protected mayCount(table: Table): boolean {
    return !table.foreign;
  }

  async storedBytes(): Promise<Map<Table, number>> {
    const text = this.sizesQuery();
    // Only speed depends on the answer, so a failure is ignored.
    const rows = text ? await this.attempt({ text, parameters: [] }).catch(() => []) : [];
    const bytesByName = new Map(rows.map(([schema, name, bytes]) => [JSON.stringify([schema, name]), bytes]));
    const sizes = new Map<Table, number>();
    for (const table of this.schema.tables) {
      const bytes = bytesByName.get(JSON.stringify([table.schema, table.name]));
      if (typeof bytes === 'string' && !table.foreign) sizes.set(table, Number(bytes));
    }
    return sizes;
  }

  /** Returns a query for each table's schema, name and bytes, or undefined if the engine has none. */
  protected sizesQuery(): string | undefined {
    return undefined;
  }

  async check(query: RowQuery): Promise<void> {
    await this.attempt(selectStatement({ ...query, limit: 0 }, this.dialect));
  }

  async constraintsOf(tables: Table[]): Promise<Constraint[]> {
    return checksOf(tables);
  }

  async accepts(constraint: Constraint, trial: TrialRows): Promise<boolean> {
    if (trial.rows.length === 0) return true;
    try {
      const text = constraintQuery(constraint, trial, this.dialect);
      return (await this.attempt({ text, parameters: [] })).length === 0;
    } catch (error) {
      if (error instanceof DatabaseError && !(error instanceof ConnectionLost)) return false;
      throw error;
    }
  }

  async repertoireOf(_column: Column): Promise<Repertoire | undefined> {
    return undefined;
  }

  nativeSchema(): Promise<DdlStatement[]> {
    this.definitions ??= this.readDefinitions();
    return this.definitions;
  }

  private async spreadStatement(table: Table, statements: SpreadRows): Promise<Statement | undefined> {
    const column = slicingColumn(table);
    if (!column) return statements.pages();
    const [range] = await this.collect(statements.range(column), [NUMBER, NUMBER]);
    const [least, greatest] = range.map(String);
    // The table may be empty after all, and on SQLite a column of integers may hold anything.
    if (![least, greatest].every((end) => /^-?\d+$/.test(end))) return undefined;
    return statements.slices(column, BigInt(least), BigInt(greatest));
  }

  private async collect(statement: Statement, columns: Column[]): Promise<Row[]> {
    const rows: Row[][] = [];
    for await (const batch of this.stream(statement, columns)) rows.push(rowsOf(batch, columns));
    return rows.flat();
  }
}
