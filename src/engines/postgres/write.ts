import { Readable } from 'node:stream';
import { encodeLines } from '../../model/copy-text.js';
import type { Definition, LoadPlan } from '../../model/engine.js';
import { SubsetError } from '../../model/errors.js';
import type { TableData } from '../../model/extraction.js';
import type { Table } from '../../model/schema.js';
import { nameList } from '../sql/dialect.js';
import { type MergeDialect, SqlLoad, updateFrom } from '../sql/load.js';
import { chunked } from '../sql/source.js';
import { earlyIndexes, statementsFor } from './ddl.js';
import { dialect } from './dialect.js';
import { emptySchemas } from './replace.js';
import type { PostgresSession } from './session.js';
import { SET_SEARCH_PATH, speller } from './speller.js';
import { advanceSequences, analyze, linksOn, refreshesFor, triggersOn } from './upkeep.js';

const AHEAD_BYTES = 8 << 20;
const WORTH_INDEXING_EARLY = 10_000;

const mergeDialect: MergeDialect = {
  ...speller,
  digest: (columns) => `md5(ROW(${nameList(speller, columns)})::text)`,
  insertInto: (table, columns) => `INSERT INTO ${table} (${columns}) OVERRIDING SYSTEM VALUE`,
  updateFrom,
};

interface Held {
  hold: string;
  release: string;
  owned: boolean;
  name: string;
  cascades?: boolean;
}

/** A load is one transaction, which the destination has opened. */
export class PostgresLoad extends SqlLoad {
  readonly checksLinks = true;
  committed = false;
  private restoreRights?: () => Promise<void>;
  private heldLinks: Held[] = [];
  private heldTriggers: Held[] = [];
  private readonly stored = new Map<Table, number>();
  private unindexed?: Table;
  private readonly madeEarly = new Set<Definition>();
  private readonly created: Set<Table>;

  constructor(
    protected override readonly session: PostgresSession,
    private readonly plan: LoadPlan,
  ) {
    super(session, mergeDialect);
    this.created = new Set(plan.create.tables);
  }

  async start(): Promise<void> {
    const { session, plan } = this;
    if (plan.replace)
      this.restoreRights = await this.withoutSearchPath(() => emptySchemas(session, plan.create.namespaces));
    if (plan.reuse.length > 0) await this.holdTriggersAndLinks();
    if (plan.empty.length > 0) {
      // In one statement, links that could not be held are checked only once every table is empty.
      const deletes = plan.empty.map((table, index) => `emptied${index} AS (DELETE FROM ${this.rowsOf(table)})`);
      await session.execute(`WITH ${deletes.join(', ')} SELECT`);
    }
    await this.create(['setup', 'table']);
  }

  /** A new table has no triggers yet, so it holds what the server counted for its COPY. */
  override async countRows(table: Table): Promise<number> {
    return this.stored.get(table) ?? super.countRows(table);
  }

  async runUserSql(sql: string): Promise<void> {
    await this.session.execute(sql);
  }

  async addConstraints(): Promise<void> {
    await this.create(['index', 'link']);
    await this.run(['SET CONSTRAINTS ALL IMMEDIATE', ...this.heldLinks.map(({ release }) => release)]);
  }

  async finishSchema(): Promise<void> {
    const { session, plan } = this;
    await this.run(['SET LOCAL row_security = on', ...this.heldTriggers.map(({ release }) => release)]);
    await this.create(['object']);
    const tables = [...plan.create.tables, ...plan.reuse];
    await this.run([advanceSequences(tables), ...analyze(tables)]);
    if (plan.reuse.length > 0) await this.run((await session.query(refreshesFor(plan.reuse))).flat().map(String));
    if (this.restoreRights) await this.withoutSearchPath(this.restoreRights);
  }

  async commit(): Promise<void> {
    const { session, plan } = this;
    // The user's SQL may have changed what the views show.
    if (plan.hasUserSql) await this.run((await session.query(refreshesFor(await this.survivors()))).flat().map(String));
    await session.commit('COMMIT');
    this.committed = true;
  }

  protected override rowsOf(table: Table): string {
    return dialect.relation(table);
  }

  protected async writeInto(name: string, data: TableData): Promise<void> {
    async function* chunks(): AsyncGenerator<Buffer> {
      for await (const batch of data.batches()) yield Array.isArray(batch) ? encodeLines(batch, '\\\\x') : batch.text;
    }
    // The source is read while the server is busy, with the last table's indexes too.
    const ahead = Readable.from(chunks(), { objectMode: false, highWaterMark: AHEAD_BYTES });
    // The COPY meets the error.
    ahead.on('error', () => undefined).read(0);
    try {
      await this.indexLastTable();
      // Frozen rows are visible to a reader whose snapshot predates the new table, which would else look empty to it.
      const freeze = this.created.has(data.table) && !data.table.partitioning ? ' (FREEZE)' : '';
      const columns = data.columns.length > 0 ? ` (${nameList(speller, data.columns)})` : '';
      const stored = await this.session.copyIn(`COPY ${name}${columns} FROM STDIN${freeze}`, ahead);
      if (!this.created.has(data.table)) return;
      this.stored.set(data.table, stored);
      // The user's SQL may mend rows that an index would refuse.
      if (stored >= WORTH_INDEXING_EARLY && !this.plan.hasUserSql) this.unindexed = data.table;
    } finally {
      ahead.destroy();
    }
  }

  private async indexLastTable(): Promise<void> {
    const definitions = this.unindexed ? earlyIndexes(this.plan.create, this.unindexed) : [];
    this.unindexed = undefined;
    await this.create(['index'], definitions);
    for (const definition of definitions) this.madeEarly.add(definition);
  }

  /** The tables of the load that the user's SQL has not dropped. */
  private async survivors(): Promise<Table[]> {
    const tables = [...this.plan.create.tables, ...this.plan.reuse];
    const names = tables.map((table) => speller.tableName(table));
    const found = await this.session.query('SELECT to_regclass(name) FROM unnest($1::text[]) name', [names]);
    return tables.filter((_, index) => found[index][0] !== null);
  }

  private async holdTriggersAndLinks(): Promise<void> {
    const { session, plan } = this;
    const triggers = await session.records<Held>(triggersOn(plan.reuse));
    const links = await session.records<Held>(linksOn(plan.reuse, plan.empty, plan.dangling));
    const namesOf = (held: Held[]): string => held.map(({ name }) => name).join(', ');
    const firing = triggers.filter(({ owned }) => !owned);
    if (firing.length > 0 && !plan.allowTriggers) {
      throw new SubsetError(
        `Triggers would fire on the copied rows, and only their table's owner can hold them off: ${namesOf(firing)}. ` +
          'Run as the owner, or with --allow-triggers.',
      );
    }
    const spreading = links.filter(({ owned, cascades }) => !owned && cascades);
    if (spreading.length > 0) {
      throw new SubsetError(
        `Emptying the tables would cascade through ${namesOf(spreading)}. Run as that table's owner.`,
      );
    }
    this.heldTriggers = triggers.filter(({ owned }) => owned);
    this.heldLinks = links.filter(({ owned }) => owned);
    await session.executeAmongReaders([...this.heldTriggers, ...this.heldLinks].map(({ hold }) => hold));
    await session.execute('SET CONSTRAINTS ALL DEFERRED');
  }

  private create(phases: Definition['phase'][], among = this.plan.create.definitions): Promise<void> {
    const definitions = among.filter((definition) => !this.madeEarly.has(definition));
    const statements = definitions.length > 0 ? statementsFor({ ...this.plan.create, definitions }, phases) : [];
    return statements.length > 0 ? this.withoutSearchPath(() => this.run(statements)) : Promise.resolve();
  }

  private async run(statements: string[]): Promise<void> {
    for (const some of chunked(statements, 200)) await this.session.execute(some.join(';\n'));
  }

  /** pg_dump's DDL expects an empty search path, and names are then printed with their schema. */
  private async withoutSearchPath<T>(work: () => Promise<T>): Promise<T> {
    await this.session.execute("SET LOCAL search_path = ''");
    const result = await work();
    await this.session.execute(SET_SEARCH_PATH);
    return result;
  }
}
