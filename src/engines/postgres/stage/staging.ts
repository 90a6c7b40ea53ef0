import { availableParallelism } from 'node:os';
import type { DdlStatement } from '../../../model/ddl.js';
import type { LoadPlan, Written } from '../../../model/destination.js';
import { codeOf, messageOf } from '../../../model/errors.js';
import { stepsFor } from '../ddl/plan-statements.js';
import { loadSearchPath } from '../load/load-settings.js';
import { LOCKS_PER_DEFINITION, tooFewLocksError } from '../load/lock-table.js';
import { sourceDatabase } from '../native/database-facts.js';
import { EXTENSION_ROWS_KIND } from '../native/extension-rows.js';
import type { PostgresSession } from '../session.js';
import { Stage } from './stage.js';
import { type OpenHelper, StageConnections } from './stage-connections.js';
import { DefinitionGraph, type StagedDefinitions } from './staged-definitions.js';
import { StagedTables } from './staged-tables.js';
import { OWN_OPERATORS, readStagingFacts, type StagingFacts } from './staging-facts.js';
import { dropWorkSchemas } from './work-schemas.js';

/** Fewer rows than this are stored in less time than further connections could save. */
const MANY_ROWS = 50_000;
/** A plan with fewer definitions than this fits in the lock table of any server. */
const FEW_DEFINITIONS = 100;
/** A server has room for at most so many times the locks that it is sure to have room for. */
const MOST_SPARE_ROOM = 2;
/** These classes of error say that DDL names what is not there, or what is of another kind, or needs a right. */
const NOT_STAGEABLE = /^(42|3F|0A|2B)/;

export interface StagingOptions {
  written: Written[];
  /** The run has created the database, and drops it if it fails. */
  isNewDatabase: boolean;
  concurrency: number;
  openHelper: OpenHelper;
}

/** This is a stage whose tables are made and ready for their rows. */
export interface OpenStage {
  stage: Stage;
  definitions: StagedDefinitions;
  tables: StagedTables;
  /** The old tables are too many to drop in the transaction that makes the swap. */
  setsAside: boolean;
}

/** This says, as the end of a sentence, why a load cannot be staged. It is empty where staging would gain nothing. */
export type Obstacle = string;

function isFoundByType({ kind, sql }: DdlStatement): boolean {
  return kind === 'OPERATOR' || kind === 'OPERATOR CLASS' || (kind === 'CAST' && sql.includes(') WITH FUNCTION '));
}

/**
 * Decides whether a load is staged, and sets the stage. A staged load makes its tables in work schemas and swaps them
 * in at the end. That spares the readers of the old ones, and lets a large load commit as it goes.
 */
export class Staging {
  readonly connections: StageConnections;

  constructor(
    private readonly session: PostgresSession,
    private readonly plan: LoadPlan,
    private readonly options: StagingOptions,
  ) {
    this.connections = new StageConnections(session);
  }

  /** `checkFirst` may refuse the load before anything is made. After an obstacle, all is as it was. */
  async open(checkFirst: () => Promise<void>): Promise<OpenStage | Obstacle> {
    const { session, plan } = this;
    const { create, replace, reuse } = plan;
    if (create.tables.length === 0) return '';
    if (reuse.length > 0) return `it also fills tables that stay, such as ${reuse[0].id}`;
    const hypertable = create.tables.find(({ storedInChunks }) => storedInChunks);
    if (hypertable) return `${hypertable.id} is a hypertable`;
    if (!replace && !this.hasManyRows() && create.definitions.length < FEW_DEFINITIONS) return '';
    const facts = await readStagingFacts(session, create);
    const sparesReaders = replace && facts.hasContents;
    if (!sparesReaders && (facts.hasContents || !(this.hasManyRows() || this.isCrowded(facts)))) return '';
    if (facts.obstacle) return facts.obstacle;
    if (create.definitions.some(isFoundByType)) return OWN_OPERATORS;
    await checkFirst();

    await session.execute('SAVEPOINT staging');
    const outcome = await this.setStage(facts).catch((error: unknown) => {
      if (!NOT_STAGEABLE.test(codeOf(error) ?? '')) throw error;
      return `its tables cannot be made in another schema (${messageOf(error)})`;
    });
    if (typeof outcome === 'string') await this.undo();
    return outcome;
  }

  private async setStage(found: StagingFacts): Promise<OpenStage | Obstacle> {
    const { session, plan, connections, options } = this;
    const { create } = plan;
    const { facts, isChanged } = await this.addExtensions(found);
    if (facts.obstacle) return facts.obstacle;
    const graph = new DefinitionGraph(create);
    const stage = new Stage(create, graph, facts);
    const definitions = graph.staged(this.usesDefaults());
    const obstacle = this.obstacleIn(definitions, stage);
    if (obstacle) return obstacle;

    for (const [name, home] of stage.homes) session.workNames.set(name, home);
    session.written = [...session.written, ...create.tables.map((table) => stage.tableOf(table))];
    await session.execute(loadSearchPath(sourceDatabase(create)));
    const isCrowded = this.isCrowded(facts);
    // A killed run should leave neither an extension nor rows that the user's SQL was yet to clean.
    const gainsSpeed = this.hasManyRows() && !plan.hasUserSql && (!isChanged || options.isNewDatabase);
    const commits = (isCrowded || gainsSpeed) && !(await session.isPooled());
    if (isCrowded) await this.checkRoomForSwap(facts, definitions);
    if (commits) await connections.startCommitting();
    await stage.build(session, definitions.beforeRows, async () => {
      if (commits && isCrowded) await connections.checkpoint();
    });
    await session.execute(commits ? stage.searchPaths.carryOver : 'RELEASE staging');
    // The server may be on this machine, where more jobs than cores would only slow down the longest one.
    await connections.startJobs(
      Math.min(options.concurrency, Math.max(2, availableParallelism())) - 1,
      options.openHelper,
    );
    return { stage, definitions, tables: new StagedTables(plan, stage, connections), setsAside: commits && isCrowded };
  }

  /** An extension cannot be moved by every user, so it is made in its real place. */
  private async addExtensions(before: StagingFacts): Promise<{ facts: StagingFacts; isChanged: boolean }> {
    const { session } = this;
    const { create } = this.plan;
    const lacking = create.definitions.filter(
      ({ kind, name }) => kind === EXTENSION_ROWS_KIND || (kind === 'EXTENSION' && !before.extensions.includes(name)),
    );
    if (lacking.length === 0) return { facts: before, isChanged: false };
    const steps = stepsFor(create, [...create.definitions.filter(({ kind }) => kind === 'SCHEMA'), ...lacking]);
    await session.execute([loadSearchPath(sourceDatabase(create)), ...steps.map(({ sql }) => sql)].join(';\n'));
    const facts = await readStagingFacts(session, create);
    const hasRows = lacking.some(({ kind }) => kind === EXTENSION_ROWS_KIND);
    const isChanged = hasRows || facts.extensions.length > before.extensions.length;
    if (!isChanged) await session.execute('ROLLBACK TO staging');
    return { facts, isChanged };
  }

  private obstacleIn({ beforeRows, unsafeFunction }: StagedDefinitions, stage: Stage): Obstacle | undefined {
    if (unsafeFunction) return `its tables call the function ${unsafeFunction}, whose body names other objects`;
    const clash = beforeRows.find((definition) => !stage.holds(definition));
    if (clash) return `${clash.name} has the name of an object that stays`;
    const optional = this.plan.create.definitions.find(({ kind, optional }) => kind === 'TABLE' && optional);
    return optional && `the table ${optional.name} depends on an excluded schema`;
  }

  /** The swap locks each old and each new table, view and sequence. */
  private async checkRoomForSwap(
    { relations, lockRoom }: StagingFacts,
    { beforeRows }: StagedDefinitions,
  ): Promise<void> {
    const locks =
      relations + beforeRows.filter(({ kind }) => /^(TABLE|SEQUENCE|(MATERIALIZED )?VIEW)$/.test(kind)).length;
    if (locks > MOST_SPARE_ROOM * lockRoom) throw await tooFewLocksError(this.session, String(2 * locks));
  }

  private async undo(): Promise<void> {
    const { session, connections } = this;
    if (!connections.commits) {
      await session.execute('ROLLBACK TO staging; RELEASE staging');
      return;
    }
    await session.execute('ROLLBACK');
    await connections.begin();
    await dropWorkSchemas(session, () => connections.begin());
  }

  private hasManyRows(): boolean {
    const { written, concurrency } = this.options;
    const rows = written.reduce((sum, { expectedRows, table }) => sum + (expectedRows ?? table.estimatedRows), 0);
    return concurrency > 1 && rows >= MANY_ROWS;
  }

  /** Tells whether one transaction would take more than half of the server's locks. */
  private isCrowded({ lockRoom, locksToDrop }: StagingFacts): boolean {
    const { create, replace } = this.plan;
    return LOCKS_PER_DEFINITION * create.definitions.length + (replace ? locksToDrop : 0) > lockRoom / 2;
  }

  private usesDefaults(): boolean {
    return this.options.written.some(({ table, columns }) =>
      table.columns.some((column) => !column.generated && !columns.includes(column)),
    );
  }
}
