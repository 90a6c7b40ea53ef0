import { rowsOf } from '../../codec/copy-text.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { LoadPlan } from '../../model/destination.js';
import { codeOf, messageOf } from '../../model/errors.js';
import type { TableData } from '../../model/extraction.js';
import { isDirectlyCopied } from '../../model/values.js';
import { nameList } from '../sql/dialect.js';
import { SqlLoad } from '../sql/sql-load.js';
import type { ApplicationParts } from './application-parts.js';
import { AttachedSource } from './attached-source.js';
import { readCatalog } from './catalog.js';
import type { SqliteSession } from './connect.js';
import { withStringQuoted } from './create-table.js';
import { statementsFor } from './ddl.js';
import { type Entry, entriesOf, folded, isVirtual, same } from './entries.js';
import { linkActionTriggers } from './link-action-triggers.js';
import { mergeDialect } from './merge-dialect.js';
import { quoter } from './quoter.js';
import { RowInserter } from './row-inserter.js';
import { editSchema } from './schema-edits.js';
import { SuspendedParts } from './suspended-parts.js';

const { literal, quote, tableName } = quoter;

/** A load is one transaction, which the destination has opened. */
export class SqliteLoad extends SqlLoad {
  readonly checksLinks = false;
  private readonly source: AttachedSource;
  private readonly suspended: SuspendedParts;
  /** SQLite cannot disable a trigger, so those on reused tables are dropped for the load and then made again. */
  private disabledTriggers: Entry[] = [];

  constructor(
    protected override readonly session: SqliteSession,
    private readonly plan: LoadPlan,
    private readonly publish: () => Promise<void>,
  ) {
    super(session, mergeDialect);
    this.source = new AttachedSource(session);
    this.suspended = new SuspendedParts(session, plan);
  }

  /** Drops or empties the old tables and makes the new ones. `parts` describes the tables that are there now. */
  async start(parts: Map<string, ApplicationParts>): Promise<void> {
    const { session, plan } = this;
    if (plan.replace) await this.forgetUnopenable(parts);
    const entries = entriesOf(session);
    this.disabledTriggers = entries.filter(
      ({ type, tbl_name }) => type === 'trigger' && plan.reuse.some(({ name }) => same(name, tbl_name)),
    );
    for (const { type, name } of plan.replace ? entries.toReversed() : this.disabledTriggers) {
      await session.execute(`DROP ${type} IF EXISTS ${quote(name)}`);
    }
    await this.suspended.suspend(parts);
    for (const table of plan.empty) await session.execute(`DELETE FROM ${tableName(table)}`);
    await this.create(['setup', 'table']);
    this.suspended.noteCreated();
  }

  runUserSql(sql: string): Promise<void> {
    return this.session.executeBlocking(sql);
  }

  addConstraints(): Promise<void> {
    return this.create(['index']);
  }

  async finishSchema(): Promise<void> {
    const { session, plan } = this;
    for (const { sql } of this.disabledTriggers) await session.execute(sql);
    await this.create(['object']);
    await this.analyze();
    if (!plan.hasUserSql) return;
    const { schema } = readCatalog(session);
    await session.executeBlocking(linkActionTriggers(schema).join(';\n'));
  }

  async commit(): Promise<void> {
    await this.suspended.restore();
    await this.publish();
  }

  protected async writeInto(name: string, data: TableData): Promise<void> {
    const { columns } = data;
    // A table's own ON CONFLICT REPLACE or IGNORE would lose rows without a word.
    const insert = `INSERT OR ABORT INTO ${name} (${nameList(quoter, columns)})`;
    // An attached source stays in sight until the commit, and must not answer to a name in the user's SQL.
    const directCopy = this.plan.hasUserSql ? undefined : this.source.directCopy(insert);
    const inserter = new RowInserter(this.session, insert, data);
    for await (const batch of data.batches(directCopy)) {
      if (isDirectlyCopied(batch)) continue;
      inserter.insert(rowsOf(batch, columns));
      await this.session.breathe();
    }
  }

  /** DROP needs a virtual table's module and tokenizer. Once its entry is gone, its storage drops like any table. */
  private async forgetUnopenable(parts: Map<string, ApplicationParts>): Promise<void> {
    const unopenable = entriesOf(this.session).filter(
      (entry) => isVirtual(entry) && parts.get(folded(entry.name))?.lost.length !== 0,
    );
    await editSchema(
      this.session,
      unopenable.map(({ name }) => `DELETE FROM main.sqlite_master WHERE type = 'table' AND name = ${literal(name)}`),
    );
  }

  private async analyze(): Promise<void> {
    const { session, plan } = this;
    await session.executeBlocking('PRAGMA analysis_limit = 1000; ANALYZE main').catch(async (error: unknown) => {
      if (codeOf(error) !== 'SQLITE_ERROR_MISSING_COLLSEQ') throw error;
      // A table that the load did not write has an index under one of its application's collations.
      for (const table of [...plan.create.tables, ...plan.reuse.filter((one) => !plan.empty.includes(one))]) {
        await session.execute(`ANALYZE main.${tableName(table)}`);
      }
    });
  }

  private async create(phases: DdlStatement['phase'][]): Promise<void> {
    for (const sql of statementsFor(this.plan.create, phases)) await this.define(sql);
  }

  /** Runs a DDL statement. If it has a string in double quotes, it is tried again with that in single quotes. */
  private async define(sql: string): Promise<void> {
    try {
      await this.session.execute(sql);
    } catch (error) {
      const text = /no such column: "(.*)" - should this be a string/s.exec(messageOf(error))?.[1];
      if (text === undefined || withStringQuoted(sql, text) === sql) throw error;
      await this.define(withStringQuoted(sql, text));
    }
  }
}
