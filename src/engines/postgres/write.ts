import type { Context } from '../../model/context.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { LoadPlan } from '../../model/destination.js';
import type { TableData } from '../../model/extraction.js';
import type { Table } from '../../model/schema.js';
import { SqlLoad } from '../sql/sql-load.js';
import { earlyIndexes, inPhases, lastDefinitions, stepsFor } from './ddl/plan-statements.js';
import { dialect } from './dialect.js';
import { type HostFacts, restrictionOf } from './host/host-facts.js';
import { StatementRunner, type Step } from './host/statement-runner.js';
import { BorrowedSequences } from './load/borrowed-sequences.js';
import { CopyInput } from './load/copy-input.js';
import { setOnDatabase } from './load/database-likeness.js';
import { withAdvice } from './load/ddl-advice.js';
import { DisabledRules } from './load/disabled-rules.js';
import { EXACT_SETTINGS, loadSearchPath, localSettings, NO_SEARCH_PATH, userSearchPath } from './load/load-settings.js';
import { refreshesFor } from './load/materialized-views.js';
import { advanceOwnSequences } from './load/sequences.js';
import {
  LEND_SEARCH_PATH,
  liftRowSecurity,
  replicaIdentitiesFor,
  type Suspension,
  suspendEventTriggers,
  suspension,
} from './load/suspensions.js';
import { analyze } from './load/table-sql.js';
import { mergeDialect } from './merge-dialect.js';
import { type DatabaseFacts, type Settings, sourceDatabase } from './native/database-facts.js';
import { quoter } from './quoter.js';
import { Replacement } from './replace/replacement.js';
import type { PostgresSession } from './session.js';

/** A table with this many rows is indexed while the next table is read. */
const WORTH_INDEXING_EARLY = 10_000;

export interface Surroundings {
  /** The database is to get these settings. */
  newSettings: Settings;
  host: HostFacts;
  context: Context;
}

/** A load is one transaction, which the destination has opened. */
export class PostgresLoad extends SqlLoad {
  committed = false;
  /** The new tables have their statistics already, and their sequences stand past their keys. */
  protected completed = false;
  /** This is set once `finishSchema` has run, so any SQL of the user's from then on is `post_subset_sql`. */
  private finished = false;
  /** While the user's SQL runs, this holds the statements that go back to the load's own settings. */
  private afterUserSql?: string[];
  private readonly source?: DatabaseFacts;
  protected readonly replacement?: Replacement;
  protected readonly eventTriggers: Suspension;
  private readonly rules: DisabledRules;
  private readonly borrowedSequences: BorrowedSequences;
  private readonly stored = new Map<Table, number>();
  /** This table was the last one written, and is to be indexed before the next. */
  private unindexed?: Table;
  protected readonly madeEarly = new Set<DdlStatement>();
  private readonly created: Set<Table>;
  private readonly newSettings: Settings;
  private readonly host: HostFacts;
  private readonly runner: StatementRunner;
  private rowSecurity?: Suspension;

  constructor(
    protected override readonly session: PostgresSession,
    protected readonly plan: LoadPlan,
    { newSettings, host, context }: Surroundings,
  ) {
    super(session, mergeDialect);
    const { create, replace, reuse } = plan;
    this.newSettings = newSettings;
    this.host = host;
    this.runner = new StatementRunner(session, create, { host, context });
    this.created = new Set(create.tables);
    session.written = [...create.tables, ...reuse];
    this.source = sourceDatabase(create);
    if (replace) this.replacement = new Replacement(session, create, host.schemas);
    this.eventTriggers = suspendEventTriggers(create, replace ? create.namespaces : []);
    this.rules = new DisabledRules(session, plan);
    this.borrowedSequences = new BorrowedSequences(session, reuse);
  }

  get checksLinks(): boolean {
    return !this.rules.asReplica;
  }

  async start(): Promise<void> {
    const { session, plan } = this;
    const path = loadSearchPath(this.source);
    await this.makeRoom();
    await session.execute(path);
    await this.liftRowSecurity();
    await this.rules.disable();
    if (plan.empty.length > 0) {
      // In one statement, links that could not be dropped are checked only once every table is empty.
      const deletes = plan.empty.map((table, index) => `emptied${index} AS (DELETE FROM ${this.rowsOf(table)})`);
      await session.execute(`WITH ${deletes.join(', ')} SELECT`);
    }
    // The second path has the schemas of the new extensions too.
    await this.run([...this.statements(inPhases(plan.create, 'setup', 'table')), path]);
  }

  /** A new table has no triggers yet, so it holds what the server counted for its COPY. */
  override async countRows(table: Table): Promise<number> {
    return this.stored.get(table) ?? super.countRows(table);
  }

  async runUserSql(sql: string): Promise<void> {
    if (!this.afterUserSql) await this.prepareForUserSql();
    await this.session.execute(sql);
  }

  async addConstraints(): Promise<void> {
    await this.returnFromUserSql();
    await this.run([
      ...this.rules.afterRows(),
      LEND_SEARCH_PATH.begin,
      ...this.statements(inPhases(this.plan.create, 'index', 'link')),
      ...this.rules.restoreLinks(),
    ]);
  }

  async finishSchema(): Promise<void> {
    const { session, plan, replacement } = this;
    const tables = [...(this.completed ? [] : plan.create.tables), ...plan.reuse];
    const { objects, refreshes, eventTriggers } = lastDefinitions(plan.create);
    await this.run([
      'SET LOCAL row_security = on',
      ...this.rules.enableTriggers(),
      // The policies, which are among the objects, could hide the highest key.
      advanceOwnSequences(tables),
      ...this.statements(objects),
      ...analyze(tables.filter((table) => restrictionOf(this.host, table)?.owned ?? true)),
    ]);
    const refreshing = [...this.statements(refreshes), ...(await this.refreshesFor(plan.reuse))];
    const ofNewTables = liftRowSecurity('new_row_security', plan.create.tables);
    await this.run([
      ...(refreshing.length > 0 ? [ofNewTables.begin, ...this.inLocalTime(refreshing), ofNewTables.end] : []),
      ...(this.rowSecurity ? [this.rowSecurity.end] : []),
      LEND_SEARCH_PATH.end,
      ...setOnDatabase(this.newSettings),
      NO_SEARCH_PATH,
    ]);
    await replacement?.restore();
    await this.run(this.statements(eventTriggers));
    await replacement?.restoreEventTriggers();
    await session.execute(`${this.eventTriggers.end} ${loadSearchPath(this.source)}`);
    this.finished = true;
  }

  async commit(): Promise<void> {
    await this.returnFromUserSql();
    // The user's SQL may have changed what the views show.
    if (this.plan.hasUserSql) await this.refreshAgain();
    await this.borrowedSequences.advance();
    await this.session.commit('COMMIT');
    this.committed = true;
  }

  /** Undoes what closing the connection would not. */
  async abandon(): Promise<void> {
    if (!this.committed) await this.borrowedSequences.putBack();
  }

  /** Takes away what the load replaces. */
  protected async makeRoom(): Promise<void> {
    await this.prepareReplacement();
    await this.session.execute(this.eventTriggers.begin);
    if (this.replacement) await this.advised(this.session.executeAmongReaders(await this.replacement.drops()));
  }

  protected async prepareReplacement(): Promise<void> {
    if (!this.replacement) return;
    await this.session.execute(NO_SEARCH_PATH);
    await this.replacement.prepare();
  }

  protected override rowsOf(table: Table): string {
    return dialect.relation(table);
  }

  protected async writeInto(name: string, data: TableData): Promise<void> {
    // The source is read while the server is busy, with the last table's indexes too.
    const input = new CopyInput(data);
    try {
      await this.indexLastTable();
      const stored = await input.copyInto(this.session, name, this.created.has(data.table));
      if (!this.created.has(data.table)) return;
      this.stored.set(data.table, stored);
      // The user's SQL may mend rows that an index would refuse.
      if (stored >= WORTH_INDEXING_EARLY && !this.plan.hasUserSql) this.unindexed = data.table;
    } finally {
      input.close();
    }
  }

  private async liftRowSecurity(): Promise<void> {
    if (!this.host.tables.some(({ owned }) => owned)) return;
    const { create, reuse } = this.plan;
    const created = new Set(create.tables.map(({ id }) => id));
    const parents = create.links.map(({ parent }) => parent).filter(({ id }) => !created.has(id));
    this.rowSecurity = liftRowSecurity('row_security', [...reuse, ...parents]);
    await this.session.executeAmongReaders([this.rowSecurity.begin]);
  }

  private async indexLastTable(): Promise<void> {
    const definitions = this.unindexed ? earlyIndexes(this.plan.create, this.unindexed) : [];
    this.unindexed = undefined;
    await this.run(this.statements(definitions));
    for (const definition of definitions) this.madeEarly.add(definition);
  }

  /** Returns the tables of the load that the user's SQL has not dropped. */
  private async survivors(): Promise<Table[]> {
    const tables = [...this.plan.create.tables, ...this.plan.reuse];
    const names = tables.map((table) => quoter.tableName(table));
    const found = await this.session.query('SELECT to_regclass(name) FROM unnest($1::text[]) name', [names]);
    return tables.filter((_, index) => found[index][0] !== null);
  }

  /**
   * Switches settings so that `pre_constraint_sql` and `post_subset_sql` mean what they do in the destination's own
   * client.
   */
  private async prepareForUserSql(): Promise<void> {
    // A row that it inserts must get an id past the copied ones.
    if (this.finished) await this.borrowedSequences.advance();
    // New tables have no keys yet, and a publication of all tables would refuse changes to their rows.
    const identities = suspension('new_identities', replicaIdentitiesFor(this.finished ? [] : this.plan.create.tables));
    const settings = localSettings(this.newSettings);
    await this.run([...this.rules.afterRows(), identities.begin, userSearchPath(this.source), settings]);
    this.afterUserSql = [loadSearchPath(this.source), EXACT_SETTINGS, identities.end];
  }

  private async returnFromUserSql(): Promise<void> {
    await this.run(this.afterUserSql ?? []);
    this.afterUserSql = undefined;
  }

  private async refreshAgain(): Promise<void> {
    const refreshes = await this.refreshesFor(await this.survivors());
    if (refreshes.length === 0) return;
    const eventTriggers = suspendEventTriggers(undefined);
    const refreshing = [LEND_SEARCH_PATH.begin, ...this.inLocalTime(refreshes), LEND_SEARCH_PATH.end];
    await this.run([eventTriggers.begin, ...refreshing, eventTriggers.end]);
  }

  private async refreshesFor(tables: Table[]): Promise<string[]> {
    return tables.length > 0 ? (await this.session.query(refreshesFor(tables))).flat().map(String) : [];
  }

  /**
   * Wraps refreshes in the source's settings, as what a view holds may depend on the time zone. A sum for each day
   * does.
   */
  private inLocalTime(refreshes: Step[]): Step[] {
    return refreshes.length > 0 ? [localSettings(this.source?.sessionSettings), ...refreshes, EXACT_SETTINGS] : [];
  }

  private statements(definitions: DdlStatement[]): Step[] {
    const pending = definitions.filter((definition) => !this.madeEarly.has(definition));
    return stepsFor(this.plan.create, pending);
  }

  private async run(steps: Step[]): Promise<void> {
    await this.advised(this.runner.run(steps));
  }

  protected advised<T>(work: Promise<T>): Promise<T> {
    return work.catch(async (error: unknown) => {
      throw await withAdvice(error, this.session, this.plan.create.definitions.length);
    });
  }
}
