import { describeRow } from '../../codec/describe-row.js';
import type { Load, OnDuplicate, Written } from '../../model/destination.js';
import type { Quoter } from '../../model/engine.js';
import { DataError } from '../../model/errors.js';
import type { TableData } from '../../model/extraction.js';
import type { Link } from '../../model/link.js';
import { type Column, keyOf, type Table } from '../../model/schema.js';
import { nameList } from './dialect.js';
import { countUpTo } from './select.js';
import type { Session } from './session.js';

/** Where the engines' SQL for merging differs. */
export interface MergeDialect extends Quoter {
  /** Text that is equal for two rows only if all these columns are. */
  digest(columns: Column[]): string;
  insertInto(table: string, columns: string): string;
  /** Sets columns of the rows `t` of `table` to those of the matching rows `s` of `stage`. */
  updateFrom(table: string, stage: string, match: string, columns: string[]): string;
}

/** What loading takes on any SQL engine: merging through a temporary table, and counting what arrived. */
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

  /** The name under which a table can be reached before the commit. */
  protected nameOf(table: Table): string {
    return this.dialect.tableName(table);
  }

  /** The table's own rows in a FROM clause. */
  protected rowsOf(table: Table): string {
    return this.nameOf(table);
  }

  /** Makes an empty table for the rows that are to be merged, and gives its name. */
  protected async createStage({ table, columns }: Written, kind = 'TEMPORARY TABLE'): Promise<string> {
    const stage = `_subset_stage_${this.stages++}`;
    const names = nameList(this.dialect, columns);
    await this.session.execute(`CREATE ${kind} ${stage} AS SELECT ${names} FROM ${this.rowsOf(table)} LIMIT 0`);
    return stage;
  }

  protected dropStage(stage: string): Promise<unknown> {
    return this.session.execute(`DROP TABLE ${stage}`);
  }

  write(data: TableData): Promise<void> {
    return this.writeInto(this.nameOf(data.table), data);
  }

  async merge(data: TableData, onDuplicate: OnDuplicate): Promise<number> {
    const { session, dialect } = this;
    const rows = this.rowsOf(data.table);
    const names = nameList(dialect, data.columns);
    const stage = await this.createStage(data);
    await this.writeInto(stage, data);

    const key = keyOf(data.table);
    const keyed = key.length > 0 && key.every((column) => data.columns.includes(column));
    let missing: string;
    if (keyed) {
      const match = key.map(({ name }) => `t.${dialect.quote(name)} = s.${dialect.quote(name)}`).join(' AND ');
      const others = data.columns.filter((column) => !key.includes(column)).map(({ name }) => dialect.quote(name));
      if (onDuplicate === 'error') await this.refuseDuplicates(data.table, `${stage} s JOIN ${rows} t ON ${match}`);
      if (onDuplicate === 'override' && others.length > 0) {
        await session.execute(dialect.updateFrom(rows, stage, match, others));
      }
      missing = `${stage} s WHERE NOT EXISTS (SELECT 1 FROM ${rows} t WHERE ${match})`;
    } else {
      // Of identical rows, only those beyond the number that the table has already are added.
      const digest = dialect.digest(data.columns);
      const numbered = `SELECT ${names}, ${digest} AS _subset_d, ROW_NUMBER() OVER (PARTITION BY ${digest}) AS _subset_n`;
      const held = `SELECT ${digest} AS _subset_d, count(*) AS _subset_n FROM ${rows} GROUP BY 1`;
      missing = `(${numbered} FROM ${stage}) s LEFT JOIN (${held}) t ON t._subset_d = s._subset_d
        WHERE s._subset_n > coalesce(t._subset_n, 0)`;
    }
    const insert = dialect.insertInto(this.nameOf(data.table), names);
    const added = await session.execute(`${insert} SELECT ${nameList(dialect, data.columns, 's.')} FROM ${missing}`);
    await this.dropStage(stage);
    return added;
  }

  countRows(table: Table): Promise<number> {
    return this.session.number(countUpTo(this.rowsOf(table)));
  }

  countDangling({ child, columns, parent, parentColumns }: Link): Promise<number> {
    const { quote } = this.dialect;
    const applies = columns.map(({ name }) => `${quote(name)} IS NOT NULL`).join(' AND ');
    const match = columns.map(({ name }, at) => `p.${quote(parentColumns[at].name)} = c.${quote(name)}`).join(' AND ');
    const values = `SELECT DISTINCT ${nameList(this.dialect, [...new Set(columns)])} FROM ${this.rowsOf(child)}`;
    return this.session.number(
      `SELECT count(*) FROM (${values} WHERE ${applies}) c
       WHERE NOT EXISTS (SELECT 1 FROM ${this.rowsOf(parent)} p WHERE ${match})`,
    );
  }

  private async refuseDuplicates(table: Table, joined: string): Promise<void> {
    const columns = keyOf(table);
    const [row] = await this.session.query(`SELECT ${nameList(this.dialect, columns, 's.')} FROM ${joined} LIMIT 1`);
    if (!row) return;
    throw new DataError(
      `${table.id}: the destination already has the row with ${describeRow({ table, columns }, row)}. ` +
        'Set on_duplicate to "ignore" to keep such rows, or to "override" to update them.',
    );
  }
}

/** The UPDATE … FROM that PostgreSQL and SQLite share. */
export function updateFrom(table: string, stage: string, match: string, columns: string[]): string {
  const assignments = columns.map((name) => `${name} = s.${name}`).join(', ');
  return `UPDATE ${table} AS t SET ${assignments} FROM ${stage} s WHERE ${match}`;
}
