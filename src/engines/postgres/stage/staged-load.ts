import type { LoadPlan } from '../../../model/destination.js';
import { messageOf } from '../../../model/errors.js';
import type { TableData } from '../../../model/extraction.js';
import type { Table } from '../../../model/schema.js';
import { statementsFor } from '../ddl/plan-statements.js';
import { NO_SEARCH_PATH } from '../load/load-settings.js';
import type { Replacement } from '../replace/replacement.js';
import type { PostgresSession } from '../session.js';
import { PostgresLoad, type Surroundings } from '../write.js';
import { executeBetweenReaders } from './between-readers.js';
import { OldRelations } from './old-relations.js';
import { type OpenStage, Staging, type StagingOptions } from './staging.js';
import { dropWorkSchemas } from './work-schemas.js';

interface StagedLoadOptions extends Surroundings, StagingOptions {
  /** The destination has tables of the user's, which someone may be reading. */
  hasTables: boolean;
}

/**
 * This load does its slow work on a stage where it can: the rows, indexes and links. The swap then puts the staged
 * objects in the place of the old ones, and the plain load does the rest in the same transaction.
 */
export class StagedLoad extends PostgresLoad {
  private readonly staging: Staging;
  /** This is set from the start until the swap. */
  private open?: OpenStage;
  private hasSetAside = false;

  constructor(
    session: PostgresSession,
    plan: LoadPlan,
    private readonly options: StagedLoadOptions,
  ) {
    super(session, plan, options);
    this.staging = new Staging(session, plan, options);
  }

  /** Tells whether work schemas may outlast the connection. */
  get leavesWork(): boolean {
    return this.staging.connections.commits && !this.committed;
  }

  get takesAnyOrder(): boolean {
    return this.open !== undefined && this.staging.connections.commits;
  }

  override async start(): Promise<void> {
    const outcome = await this.advised(this.staging.open(() => this.prepareReplacement()));
    if (typeof outcome !== 'string') {
      this.open = outcome;
      return;
    }
    if (outcome) this.sayThatReadersWait(`for the whole load, as ${outcome}`);
    await super.start();
  }

  override write(data: TableData): Promise<void> {
    return this.open ? this.advised(this.open.tables.write(data)) : super.write(data);
  }

  override countRows(table: Table): Promise<number> {
    return this.open ? this.advised(this.open.tables.countRows(table)) : super.countRows(table);
  }

  override async runUserSql(sql: string): Promise<void> {
    if (this.open) {
      this.sayThatReadersWait("from pre_constraint_sql on, as it needs the tables' real names");
      await this.swap(this.open);
    }
    await super.runUserSql(sql);
  }

  override async addConstraints(): Promise<void> {
    if (this.open) {
      await this.advised(this.open.tables.complete(this.open.definitions));
      if (this.replacement && this.open.setsAside) await this.advised(this.open.tables.handOver());
      this.completed = true;
      await this.swap(this.open);
    }
    await super.addConstraints();
  }

  override async commit(): Promise<void> {
    await super.commit();
    if (!this.hasSetAside) return;
    const { connections } = this.staging;
    try {
      await connections.begin();
      await dropWorkSchemas(this.session, () => connections.begin());
      await this.session.execute('ROLLBACK');
    } catch (error) {
      this.options.context.warn(
        `The load is complete, but the old tables are left for the next run to drop. ${messageOf(error)}`,
      );
      await this.session.execute('ROLLBACK').catch(() => undefined);
    }
  }

  override async abandon(): Promise<void> {
    await this.staging.connections.close();
    await super.abandon();
  }

  protected override makeRoom(): Promise<void> {
    return this.open ? this.advised(this.moveIn(this.open)) : super.makeRoom();
  }

  /** All that can be looked up is looked up before the readers are shut out. */
  private async moveIn(open: OpenStage): Promise<void> {
    const { session, replacement } = this;
    const { stage } = open;
    const { create } = this.plan;
    await session.execute(`${stage.searchPaths.end} ${NO_SEARCH_PATH}; ${this.eventTriggers.begin}`);
    const moves = await stage.moves(session);
    // Autovacuum may have begun on them, and takes a second to give way.
    await session.execute(`LOCK ${create.tables.map((table) => stage.nameOf(table)).join(', ')}`);
    if (replacement) await this.removeOld(replacement, open);
    const schemas = create.definitions.filter(({ kind }) => kind === 'SCHEMA');
    await session.execute([...statementsFor(create, schemas), ...moves].join(';\n'));
  }

  private async swap(open: OpenStage): Promise<void> {
    await this.advised(this.staging.connections.endJobs());
    for (const definition of open.stage.made) this.madeEarly.add(definition);
    await super.start();
    this.open = undefined;
  }

  private async removeOld(replacement: Replacement, { stage, setsAside }: OpenStage): Promise<void> {
    const { session } = this;
    const { namespaces } = this.plan.create;
    // Grants and dependents may have changed while the stage was filled.
    await replacement.prepare(stage.keptTypes.map(({ oid }) => oid));
    const old = await OldRelations.read(session, namespaces);
    const aside = setsAside ? [...replacement.dependentDrops(), ...old.setAside()] : [];
    const drops = await replacement.drops();
    await session.executeAmongReaders(old.stopVacuum());
    await executeBetweenReaders(session, namespaces, () => [...old.lockOut(), ...aside, ...drops]);
    this.hasSetAside = setsAside;
  }

  private sayThatReadersWait(when: string): void {
    if (this.plan.replace && this.options.hasTables)
      this.options.context.notice(`Readers of the destination wait ${when}.`);
  }
}
