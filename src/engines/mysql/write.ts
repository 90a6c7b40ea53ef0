import { randomUUID } from 'node:crypto';
import type { DdlStatement } from '../../model/ddl.js';
import type { LoadPlan, Written } from '../../model/destination.js';
import { CommitError, codeOf, messageOf, SubsetError } from '../../model/errors.js';
import type { TableData } from '../../model/extraction.js';
import type { Table } from '../../model/schema.js';
import { type MergeDialect, SqlLoad } from '../sql/load.js';
import { isPortable, PORTABLE_COLLATIONS } from './ddl.js';
import { digestOf } from './dialect.js';
import { asUser, createObjects } from './load/create-objects.js';
import { dependsOnCollation, setDatabaseCollation } from './load/database-collation.js';
import type { Workspace } from './load/load-resources.js';
import { Shadows } from './load/new-tables.js';
import { refuseTriggers } from './load/refuse-triggers.js';
import { departuresOf, refuseOutsideLinks, type Surroundings, successionOf } from './load/replacement.js';
import { RowWriter } from './load/row-writer.js';
import { requalify } from './native/requalify.js';
import { quoter } from './quoter.js';
import type { MysqlSession } from './session.js';

const mergeDialect: MergeDialect = {
  ...quoter,
  digest: digestOf,
  insertInto: (table, columns) => `INSERT INTO ${table} (${columns})`,
  updateFrom: (table, stage, match, columns) =>
    `UPDATE ${table} t JOIN ${stage} s ON ${match} SET ${columns.map((name) => `t.${name} = s.${name}`).join(', ')}`,
};

/**
 * DDL commits, so new tables are filled as shadows and swapped in by one RENAME TABLE. Tables that stay are written in
 * one transaction.
 */
export class MysqlLoad extends SqlLoad {
  readonly checksLinks = false;
  finished = false;
  protected override readonly session: MysqlSession;
  private readonly shadows: Shadows;
  private readonly writer: RowWriter;
  private readonly inSibling: boolean;
  /** An XA transaction, as in a plain one the user's DDL would commit half the load. */
  private readonly transaction?: string;
  private readonly objects: DdlStatement[];
  /** MySQL allows no temporary table in an XA transaction. So work tables are made before it, and swept after it. */
  private readonly readyStages = new Map<Table, string>();
  private linksInPlace = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly plan: LoadPlan,
    private readonly surroundings: Surroundings,
  ) {
    super(workspace.session, mergeDialect);
    this.session = workspace.session;
    if (plan.reuse.length > 0) this.transaction = `'db-subset-${randomUUID()}'`;
    this.inSibling = plan.hasUserSql && !this.transaction;
    this.shadows = new Shadows(workspace, plan.create, { ...surroundings, inSibling: this.inSibling });
    this.writer = new RowWriter(this.session);
    this.objects = plan.create.definitions.filter(({ phase }) => phase === 'object');
  }

  async start(written: Written[]): Promise<void> {
    const { session, workspace, plan, shadows } = this;
    if (this.transaction && !plan.allowTriggers) await refuseTriggers(session, workspace.database, plan.reuse);
    if (plan.replace && this.surroundings.before.tables.length > 0) {
      await refuseOutsideLinks(session, workspace.database);
    }
    await shadows.create();
    if (this.inSibling) await workspace.sibling.enter(session, this.objects);
    if (!this.transaction) return;
    await shadows.addConstraints();
    if (plan.hasUserSql) await shadows.revealEmpty();
    for (const data of session.mariadb ? [] : written) {
      if (!plan.reuse.includes(data.table) || plan.empty.includes(data.table)) continue;
      this.readyStages.set(data.table, await super.createStage(data, 'TABLE'));
    }
    workspace.mergedInto = plan.reuse;
    await session.execute(`XA START ${this.transaction}`);
    for (const table of plan.empty) await session.execute(`DELETE FROM ${this.nameOf(table)}`);
  }

  override async write(data: TableData): Promise<void> {
    if (this.transaction) return super.write(data);
    await this.session.execute('BEGIN');
    await super.write(data);
    await this.session.execute('COMMIT');
    if (!this.plan.hasUserSql) this.shadows.startIndexing(data.table);
  }

  async runUserSql(sql: string): Promise<void> {
    const { database, sibling } = this.workspace;
    const sqlMode = this.session.initialSettings.sql_mode;
    const ignoreCase = this.session.caselessNames;
    const local = this.inSibling ? requalify(sql, { database, to: sibling.name, sqlMode, ignoreCase }) : sql;
    try {
      await asUser(this.session, local, this.linksInPlace);
    } catch (error) {
      if (codeOf(error) !== 'ER_XAER_RMFAIL') throw error;
      throw new SubsetError('MySQL cannot undo DDL, so it is refused in a load that writes into existing tables.');
    }
  }

  async addConstraints(): Promise<void> {
    if (!this.transaction) await this.shadows.addConstraints();
    this.linksInPlace = true;
  }

  /** Triggers and views can only follow the swap, and InnoDB moves its counters by itself. */
  async finishSchema(): Promise<void> {
    if (!this.transaction) await this.analyze(this.plan.create.tables);
  }

  async commit(): Promise<void> {
    const { session, workspace, plan, shadows, surroundings, transaction } = this;
    const { arrivals, objects } = this.inSibling
      ? await workspace.sibling.leave(session, this.objects, surroundings.sameName)
      : { arrivals: shadows.renames(), objects: this.objects };
    const renames = [...(plan.replace ? departuresOf(surroundings, plan.create) : []), ...arrivals];
    const swap = renames.length > 0 ? [`RENAME TABLE ${renames.join(', ')}`] : [];
    // Sent together, so that the server goes from one to the next even if this process dies.
    const steps = transaction ? [`XA END ${transaction}`, `XA COMMIT ${transaction} ONE PHASE`, ...swap] : swap;
    await session.commit(steps.join('; ') || 'COMMIT');
    workspace.mergedInto = [];
    shadows.arrived();
    try {
      await this.alignCollation(objects);
      await createObjects(session, plan.replace ? successionOf(surroundings, plan.create, objects) : objects);
      await workspace.sweep();
      await createObjects(session, shadows.renamedConstraints());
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
    return this.shadows.nameOf(table);
  }

  protected override async createStage(data: Written): Promise<string> {
    return this.readyStages.get(data.table) ?? super.createStage(data);
  }

  protected override async dropStage(stage: string): Promise<void> {
    if (this.session.mariadb) await this.session.execute(`DROP TEMPORARY TABLE ${stage}`);
  }

  protected writeInto(name: string, data: TableData): Promise<void> {
    return this.writer.write(name, data);
  }

  /** A database that holds only the result gets the source's default collation. One that holds more keeps its own. */
  private async alignCollation(objects: DdlStatement[]): Promise<void> {
    const { session, workspace, plan } = this;
    const { before, collation } = this.surroundings;
    const present = before.defaults?.collation;
    if (workspace.isNew && isPortable(plan.create)) {
      // A later table can link to those of a portable schema only if it has their collation.
      await setDatabaseCollation(session, workspace.database, PORTABLE_COLLATIONS[session.flavour]);
    }
    if (!collation || collation === present) return;
    if (plan.replace || before.tables.length === 0) {
      const changed = await setDatabaseCollation(session, workspace.database, collation);
      if (changed && !workspace.isNew) {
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
