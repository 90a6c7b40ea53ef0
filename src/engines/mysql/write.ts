import { randomUUID } from 'node:crypto';
import type { DdlStatement } from '../../model/ddl.js';
import type { LoadPlan, Written } from '../../model/destination.js';
import { CommitError, codeOf, messageOf, SubsetError } from '../../model/errors.js';
import type { TableData } from '../../model/extraction.js';
import type { Table } from '../../model/schema.js';
import { SqlLoad } from '../sql/sql-load.js';
import { keySettingOf } from './adapt/required-keys.js';
import { isPortable, PORTABLE_COLLATIONS } from './ddl.js';
import { createObjects, runAsUser } from './load/create-objects.js';
import { dependsOnCollation, setDatabaseCollation } from './load/database-collation.js';
import type { LoadResources } from './load/load-resources.js';
import { NewTables } from './load/new-tables.js';
import { refuseTriggers } from './load/refuse-triggers.js';
import {
  type DestinationState,
  refuseOutsideLinks,
  renamesOfOldTables,
  statementsAfterSwap,
} from './load/replacement.js';
import { RowWriter } from './load/row-writer.js';
import { mergeDialect } from './merge-dialect.js';
import { requalify } from './native/requalify.js';
import type { MysqlSession } from './session.js';

/**
 * DDL commits, so new tables are filled under work names and swapped in by one RENAME TABLE. Tables that stay are
 * written in one transaction.
 */
export class MysqlLoad extends SqlLoad {
  readonly checksLinks = false;
  finished = false;
  protected override readonly session: MysqlSession;
  private readonly newTables: NewTables;
  private readonly writer: RowWriter;
  private readonly inStaging: boolean;
  /** This names an XA transaction. In a plain one the user's DDL would commit half the load. */
  private readonly transaction?: string;
  private readonly objects: DdlStatement[];
  /** MySQL allows no temporary table in an XA transaction. So work tables are made before it, and dropped after it. */
  private readonly readyStages = new Map<Table, string>();
  private linksInPlace = false;

  constructor(
    private readonly resources: LoadResources,
    private readonly plan: LoadPlan,
    private readonly state: DestinationState,
  ) {
    super(resources.session, mergeDialect);
    this.session = resources.session;
    if (plan.reuse.length > 0) this.transaction = `'db-subset-${randomUUID()}'`;
    this.inStaging = plan.hasUserSql && !this.transaction;
    this.newTables = new NewTables(resources, plan.create, { ...state, inStaging: this.inStaging });
    this.writer = new RowWriter(this.session);
    this.objects = plan.create.definitions.filter(({ phase }) => phase === 'object');
  }

  /** The rows of `staged` are to be merged with those that their tables have. */
  async start(staged: Written[]): Promise<void> {
    const { session, resources, plan, newTables } = this;
    if (this.transaction && !plan.allowTriggers) await refuseTriggers(session, resources.database, plan.reuse);
    if (plan.replace && this.state.before.tables.length > 0) {
      await refuseOutsideLinks(session, resources.database);
    }
    await newTables.create();
    if (this.inStaging) await resources.staging.enter(session, this.objects);
    if (!this.transaction) return;
    await newTables.addConstraints();
    if (plan.hasUserSql) await newTables.renameWhileEmpty();
    for (const data of session.mariadb ? [] : staged) {
      this.readyStages.set(data.table, await super.createStage(data, 'TABLE'));
    }
    resources.mergedInto = plan.reuse;
    await session.execute(`XA START ${this.transaction}`);
    for (const table of plan.empty) await session.execute(`DELETE FROM ${this.nameOf(table)}`);
  }

  override async write(data: TableData): Promise<void> {
    if (this.transaction) return super.write(data);
    await this.session.execute('BEGIN');
    await super.write(data);
    await this.session.execute('COMMIT');
    if (!this.plan.hasUserSql) this.newTables.startIndexing(data.table);
  }

  async runUserSql(sql: string): Promise<void> {
    const { database, staging } = this.resources;
    const sqlMode = this.session.initialSettings.sql_mode;
    const ignoreCase = this.session.caselessNames;
    const local = this.inStaging ? requalify(sql, { database, to: staging.name, sqlMode, ignoreCase }) : sql;
    try {
      await runAsUser(this.session, local, this.linksInPlace);
    } catch (error) {
      if (codeOf(error) !== 'ER_XAER_RMFAIL') throw error;
      throw new SubsetError('MySQL cannot undo DDL, so it is refused in a load that writes into existing tables.');
    }
  }

  async addConstraints(): Promise<void> {
    if (!this.transaction) await this.newTables.addConstraints();
    this.linksInPlace = true;
  }

  /** Triggers and views can only follow the swap, and InnoDB moves its counters by itself. */
  async finishSchema(): Promise<void> {
    if (!this.transaction) await this.analyze(this.plan.create.tables);
  }

  async commit(): Promise<void> {
    const { session, resources, plan, newTables, state, transaction } = this;
    const { newRenames, objects } = this.inStaging
      ? await resources.staging.leave(session, this.objects, state.sameName)
      : { newRenames: newTables.renames(), objects: this.objects };
    const renames = [...(plan.replace ? renamesOfOldTables(state, plan.create, session.workNames) : []), ...newRenames];
    const swap = renames.length > 0 ? [`RENAME TABLE ${renames.join(', ')}`] : [];
    // These are sent together, so that the server goes from one to the next even if this process dies.
    const statements = transaction ? [`XA END ${transaction}`, `XA COMMIT ${transaction} ONE PHASE`, ...swap] : swap;
    await session.commit(statements.join('; ') || 'COMMIT');
    resources.mergedInto = [];
    newTables.useRealNames();
    try {
      await this.alignCollation(objects);
      await createObjects(session, plan.replace ? statementsAfterSwap(state, plan.create, objects) : objects);
      await resources.dropWorkTables();
      await createObjects(session, newTables.renamedConstraints());
      if (transaction) await this.analyze([...plan.create.tables, ...plan.reuse]);
    } catch (cause) {
      throw new CommitError(
        `The new rows are in place, but triggers, views or routines may be missing or old. ${messageOf(cause)}`,
        { cause },
      );
    }
    this.finished = true;
  }

  protected override nameOf(table: Table): string {
    return this.newTables.nameOf(table);
  }

  protected override async createStage(data: Written): Promise<string> {
    return this.readyStages.get(data.table) ?? super.createStage(data);
  }

  protected override stageItems(): string {
    return keySettingOf(this.session) ? ' (_subset_row bigint unsigned AUTO_INCREMENT PRIMARY KEY)' : '';
  }

  protected override async dropStage(stage: string): Promise<void> {
    if (this.session.mariadb) await this.session.execute(`DROP TEMPORARY TABLE ${stage}`);
  }

  protected writeInto(name: string, data: TableData): Promise<void> {
    return this.writer.write(name, data);
  }

  /** A database that holds only the result gets the source's default collation. One that holds more keeps its own. */
  private async alignCollation(objects: DdlStatement[]): Promise<void> {
    const { session, resources, plan } = this;
    const { before, collation } = this.state;
    const present = before.defaults?.collation;
    if (resources.isNew && isPortable(plan.create)) {
      // A later table can link to those of a portable schema only if it has their collation.
      await setDatabaseCollation(session, resources.database, PORTABLE_COLLATIONS[session.flavour]);
    }
    if (!collation || collation === present) return;
    if (plan.replace || before.tables.length === 0) {
      const changed = await setDatabaseCollation(session, resources.database, collation);
      if (changed && !resources.isNew) {
        session.context.notice(
          `The database's default collation is now ${collation} like the source's, not ${present}.`,
        );
      }
    } else if (objects.some(dependsOnCollation)) {
      session.context.warn(
        `New routines and triggers take on the database's collation ${present}, where the source has ${collation}.`,
      );
    }
  }

  private async analyze(tables: Table[]): Promise<void> {
    if (tables.length > 0) {
      await this.session.run(`ANALYZE TABLE ${tables.map((table) => this.nameOf(table)).join(', ')}`);
    }
  }
}
