import { describeRow } from '../../codec/describe-row.js';
import type { Load, OnDuplicate, Written } from '../../model/destination.js';
import { DataError } from '../../model/errors.js';
import type { TableData } from '../../model/extraction.js';
import type { Link } from '../../model/link.js';
import { type Column, columnsNamed, type Table, uniqueKeys } from '../../model/schema.js';
import { compile, insertInto, type Query } from './builder.js';
import { danglingCount, rowCount } from './count.js';
import { nameList } from './dialect.js';
import { firstDuplicateKey, type Merge, type MergeDialect, missingByKey, missingByValue, sameKey } from './merge.js';
import type { Session } from './session.js';

/** Returns the first key that holds no NULL and that the rows have values for. The list is empty if there is none. */
function writtenKey({ table, columns }: Written): Column[] {
  const keys = uniqueKeys(table).map((names) => columnsNamed(table, names));
  return keys.find((key) => key.every((column) => !column.nullable && columns.includes(column))) ?? [];
}

/** Does the part of a load that is the same on every SQL engine: it merges through a staging table, and counts what arrived. */
export abstract class SqlLoad implements Load {
  abstract readonly checksLinks: boolean;
  private stages = 0;

  constructor(
    protected readonly session: Session,
    private readonly dialect: MergeDialect,
  ) {}

  abstract runUserSql(sql: string): Promise<void>;
  abstract addConstraints(): Promise<void>;
  abstract finishSchema(): Promise<void>;
  abstract commit(): Promise<void>;
  protected abstract writeInto(name: string, data: TableData): Promise<void>;

  /** Returns the name under which a table can be reached before the commit. */
  protected nameOf(table: Table): string {
    return this.dialect.tableName(table);
  }

  /** Returns SQL for the table's own rows in a FROM clause. */
  protected rowsOf(table: Table): string {
    return this.nameOf(table);
  }

  /** Makes an empty staging table for the rows that are to be merged, and returns its name. */
  protected async createStage({ table, columns }: Written, kind = 'TEMPORARY TABLE'): Promise<string> {
    const stage = `_subset_stage_${this.stages++}`;
    const names = nameList(this.dialect, columns);
    const rows = `SELECT ${names} FROM ${this.rowsOf(table)} LIMIT 0`;
    this.session.workNames.set(stage, table.name);
    await this.session.execute(`CREATE ${kind} ${stage}${this.stageItems()} AS ${rows}`);
    return stage;
  }

  /** Returns what a staging table must declare besides the columns of its rows. */
  protected stageItems(): string {
    return '';
  }

  protected dropStage(stage: string): Promise<unknown> {
    return this.session.execute(`DROP TABLE ${stage}`);
  }

  write(data: TableData): Promise<void> {
    return this.writeInto(this.nameOf(data.table), data);
  }

  /** Adds the rows that the table lacks, and returns their number. `on_duplicate` says what becomes of the others. */
  async merge(data: TableData, onDuplicate: OnDuplicate): Promise<number> {
    const { table, columns } = data;
    const stage = await this.createStage(data);
    await this.writeInto(stage, data);

    const merge: Merge = { target: this.rowsOf(table), stage, columns };
    const key = writtenKey(data);
    const hasKey = key.length > 0;
    if (hasKey && onDuplicate === 'error') await this.refuseDuplicates(table, merge, key);
    if (hasKey && onDuplicate === 'override') await this.overrideDuplicates(merge, key);

    const missing = hasKey ? missingByKey(merge, key) : missingByValue(merge, this.dialect);
    const insert = this.dialect.insertRows(insertInto(this.nameOf(table), columns), missing);
    const added = await this.session.execute(this.compiledText(insert));
    await this.dropStage(stage);
    return added;
  }

  countRows(table: Table): Promise<number> {
    return this.session.number(this.compiledText(rowCount(this.rowsOf(table))));
  }

  countDangling(link: Link): Promise<number> {
    const tables = { child: this.rowsOf(link.child), parent: this.rowsOf(link.parent) };
    return this.session.number(this.compiledText(danglingCount(link, tables)));
  }

  private async refuseDuplicates(table: Table, merge: Merge, columns: Column[]): Promise<void> {
    const [row] = await this.session.query(this.compiledText(firstDuplicateKey(merge, columns)));
    if (!row) return;
    throw new DataError(
      `${table.id}: the destination already has the row with ${describeRow({ table, columns }, row)}. ` +
        'Set on_duplicate to "ignore" to keep such rows, as "subset load --merge" does, or to "override" to update them.',
    );
  }

  private async overrideDuplicates(merge: Merge, key: Column[]): Promise<void> {
    const columns = merge.columns.filter((column) => !key.includes(column));
    if (columns.length === 0) return;
    const update = this.dialect.updateFromStage({ ...merge, columns }).where(sameKey(key));
    await this.session.execute(this.compiledText(update));
  }

  /** These queries hold no values, so their text is all there is to send. */
  private compiledText(query: Query): string {
    return compile(query, this.dialect.compiler()).text;
  }
}
