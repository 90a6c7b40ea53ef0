import type { DdlStatement } from '../../../model/ddl.js';
import type { LoadPlan } from '../../../model/destination.js';
import type { TableData } from '../../../model/extraction.js';
import type { Table } from '../../../model/schema.js';
import { chunked } from '../../../util/chunked.js';
import { type DefinitionStep, earlyIndexes, inPhases, lastDefinitions } from '../ddl/plan-statements.js';
import { runBatch, type Step } from '../host/statement-runner.js';
import { CopyInput } from '../load/copy-input.js';
import { EXACT_SETTINGS, localSettings } from '../load/load-settings.js';
import { populateViews } from '../load/materialized-views.js';
import { advanceOwnSequences } from '../load/sequences.js';
import { analyze } from '../load/table-sql.js';
import { sourceDatabase } from '../native/database-facts.js';
import { quoteText } from '../quoter.js';
import { IN_ORDER, JobKeys } from './job-keys.js';
import { keyOfName } from './qualified-names.js';
import { BATCH_SIZE, type Stage } from './stage.js';
import type { StageConnections } from './stage-connections.js';
import type { StagedDefinitions } from './staged-definitions.js';

/** A table with this many rows has jobs of its own. The statements for smaller ones go in batches. */
const LARGE_TABLE = 10_000;

/** Fills the staged tables, and gives them their indexes, links and statistics. */
export class StagedTables {
  private readonly copies = new Map<Table, Promise<number>>();
  private readonly unfinished = new Set<Promise<number>>();
  /** These are the ids of the large tables. */
  private readonly large = new Set<string>();
  /** These are the ids of the tables that were indexed and analyzed as soon as they had their rows. */
  private readonly indexed = new Set<string>();
  private readonly keys: JobKeys;

  constructor(
    private readonly plan: LoadPlan,
    private readonly stage: Stage,
    private readonly connections: StageConnections,
  ) {
    this.keys = new JobKeys(plan.create, stage.graph);
  }

  /** Resolves once the source has given the rows, so that the next table is read while these are stored. */
  async write(data: TableData): Promise<void> {
    const { table } = data;
    const { connections } = this;
    const name = this.stage.nameOf(table);
    const input = new CopyInput(data);
    const copy = connections.submit(this.keys.ofTables([table.id]), async (session) => {
      // Rows can be frozen only in a table that this transaction has made or truncated.
      if (connections.commits && !table.partitioning) await session.execute(`TRUNCATE ONLY ${name}`);
      const stored = await input.copyInto(session, name, true);
      if (stored >= LARGE_TABLE) this.indexEarly(table);
      return stored;
    });
    this.copies.set(table, copy);
    this.unfinished.add(copy);
    copy.then(() => this.unfinished.delete(copy)).catch(() => undefined);
    try {
      await Promise.race([input.drained, copy]);
    } catch (error) {
      input.close();
      throw error;
    }
    // Each table that waits for a connection holds its rows in memory.
    while (this.unfinished.size > connections.size) await Promise.race(this.unfinished);
  }

  /** A new table has no triggers yet, so it holds what the server counted for its COPY. */
  async countRows(table: Table): Promise<number> {
    return (await this.copies.get(table)) ?? 0;
  }

  /** Does all that is left to do to the tables, and then to the materialized views. */
  async complete(staged: StagedDefinitions): Promise<void> {
    const { create } = this.plan;
    const indexes = inPhases(create, 'index').filter((index) => this.isDue(index));
    for (const batch of chunked(this.stage.stepsFor(indexes), BATCH_SIZE)) this.submit(batch, [IN_ORDER]);

    const links = this.stage.stepsFor(inPhases(create, 'link').filter((link) => this.isDue(link)));
    const isLarge = ({ definition }: DefinitionStep): boolean => this.large.has(definition.table ?? '');
    const small = links.filter((link) => !isLarge(link));
    for (const batch of [...chunked(small, BATCH_SIZE), ...chunked(links.filter(isLarge), 1)]) this.submit(batch);

    for (const tables of chunked(create.tables, BATCH_SIZE)) {
      const unanalyzed = tables.filter(({ id }) => !this.indexed.has(id));
      const steps = [advanceOwnSequences(this.onStage(tables)), ...analyze(this.onStage(unanalyzed))];
      // Two tables may share a sequence.
      this.submit(steps, [IN_ORDER, ...tables.map(({ id }) => id)]);
    }
    await this.connections.finish();
    const forViews = [...this.stage.stepsFor(staged.viewIndexes), ...this.refreshes(staged.beforeRows)];
    if (forViews.length > 0) this.submit(forViews);
  }

  /** Gives the tables their owners ahead of the swap. Nothing else may be done to them afterwards. */
  async handOver(): Promise<void> {
    await this.connections.finish();
    for (const tables of chunked(this.plan.create.tables, BATCH_SIZE))
      this.submit([this.stage.handOver(tables)], [IN_ORDER]);
  }

  private indexEarly(table: Table): void {
    this.large.add(table.id);
    // The user's SQL may mend rows that an index would refuse.
    if (this.plan.hasUserSql) return;
    const indexes = earlyIndexes(this.plan.create, table).filter((index) => this.isDue(index));
    if (indexes.length === 0) return;
    this.indexed.add(table.id);
    this.submit([...this.stage.stepsFor(indexes), ...analyze(this.onStage([table]))]);
    const isReady = (link: DdlStatement): boolean => this.keys.tablesNamedBy(link).every((id) => this.indexed.has(id));
    const links = inPhases(this.plan.create, 'link').filter((link) => this.isDue(link) && isReady(link));
    for (const link of this.stage.stepsFor(links)) this.submit([link]);
  }

  /** A link to a table outside the stage waits for the swap, so that a failed run leaves no trace on that table. */
  private isDue(definition: DdlStatement): boolean {
    const { stage } = this;
    if (definition.optional || stage.made.has(definition) || !stage.holds(definition)) return false;
    return stage.graph.mentionsOf(definition).every((name) => name.after !== 'REFERENCES' || this.keys.isTable(name));
  }

  private refreshes(staged: DdlStatement[]): Step[] {
    const { create } = this.plan;
    const definition = lastDefinitions(create).refreshes.find(({ optional }) => !optional);
    const views = staged.filter(({ kind }) => kind === 'MATERIALIZED VIEW');
    const names = views.map((view) => this.stage.graph.mentionsOf(view)[0]);
    const populated = names.filter((name) => definition?.sql.includes(quoteText(keyOfName(name))));
    if (!definition || populated.length === 0) return [];
    return [
      `SET LOCAL row_security = on; ${localSettings(sourceDatabase(create)?.sessionSettings)}`,
      { definition, sql: populateViews(populated.map((name) => this.stage.nameOf(name))) },
      `SET LOCAL row_security = off; ${EXACT_SETTINGS}`,
    ];
  }

  /** A definition that names what is not on the stage, or needs a right, gets another try after the swap. */
  private submit(steps: Step[], keys: string[] = []): void {
    const { made } = this.stage;
    const definitions = steps.flatMap((step) => (typeof step === 'string' ? [] : step.definition));
    for (const definition of definitions) made.add(definition);
    const refusals = {
      isRefusal: (code: string) => /^(42|3F)/.test(code),
      onRefused: (definition: DdlStatement) => void made.delete(definition),
    };
    const locked = definitions.flatMap((definition) => this.keys.ofDefinition(definition));
    this.connections.submit([...new Set([...keys, ...locked])], (session) => runBatch(session, steps, refusals));
  }

  private onStage(tables: Table[]): Table[] {
    return tables.map((table) => this.stage.tableOf(table));
  }
}
