import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import { codeOf, DatabaseError } from '../../../model/errors.js';
import { describeLink, type Link } from '../../../model/link.js';
import type { Table } from '../../../model/schema.js';
import { checkName, renameCheck } from '../adapt/adapt-create-plan.js';
import { indexName } from '../adapt/indexes.js';
import { isFromOtherFlavour } from '../adapt/prepare-create-plan.js';
import { isRefusal } from '../adapt/rehearsal.js';
import { WORK_PREFIX } from '../catalog/work-prefix.js';
import { TableStatements } from '../ddl/table-statements.js';
import { quote, quoter, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';
import { ConstraintNames } from './constraint-names.js';
import type { LoadResources } from './load-resources.js';
import type { DestinationState } from './replacement.js';

const UNKNOWN_HERE = /UNKNOWN_|PARSE_ERROR|BLOB_CANT_HAVE_DEFAULT|GENERATED_COLUMN|DEFAULT_VAL/;

interface Refusal {
  item: string;
  reason: string;
}

/**
 * Builds a load's new tables where no reader sees them: under work names in the destination, or under their own names in
 * the staging database.
 */
export class NewTables {
  private readonly names = new Map<Table, string>();
  private readonly statements: TableStatements;
  private readonly constraintNames: ConstraintNames;
  /** For each table, this tells whether its indexes were built on a further connection. */
  private readonly indexing = new Map<Table, Promise<boolean>>();
  private readonly refusedLinks = new Set<Link>();
  private readonly isForeign: boolean;
  private readonly settings: DdlStatement[];

  constructor(
    private readonly resources: LoadResources,
    private readonly createPlan: CreatePlan,
    private readonly state: DestinationState & { inStaging: boolean },
  ) {
    const { inStaging, before } = state;
    const workNames = new Map<Table, string>();
    for (const [index, table] of createPlan.tables.entries()) {
      const name = inStaging ? table.name : `${WORK_PREFIX}new_${index}`;
      if (!inStaging) {
        workNames.set(table, name);
        resources.session.workNames.set(name, table.name);
      }
      this.names.set(table, `${quote(inStaging ? resources.staging.name : resources.database)}.${quote(name)}`);
    }
    this.statements = new TableStatements(createPlan, (table) => this.nameOf(table));
    this.constraintNames = new ConstraintNames(before, workNames, resources.session.workNames);
    this.settings = createPlan.definitions.filter(({ kind }) => kind === 'SETTING');
    this.isForeign = isFromOtherFlavour(createPlan, resources.session);
  }

  nameOf(table: Table): string {
    return this.names.get(table) ?? this.realName(table);
  }

  realName(table: Pick<Table, 'name'>): string {
    return `${quote(this.resources.database)}.${quote(table.name)}`;
  }

  async create(): Promise<void> {
    const { resources, createPlan, statements } = this;
    const { session } = resources;
    if (createPlan.tables.length === 0) return;
    const { before, sameName, collation, inStaging } = this.state;
    if (inStaging) {
      resources.willCreateDatabase(resources.staging.name);
      await resources.staging.create(session, collation ?? before.defaults?.collation ?? 'utf8mb4_general_ci');
    }
    await this.applySettings(session);
    for (const { kind, name, sql } of createPlan.definitions) {
      if (kind !== 'SEQUENCE') continue;
      if (before.objects.some((old) => old.kind === 'sequence' && sameName(old.kind, old.name, name))) continue;
      resources.undo.push({
        sql: `DROP SEQUENCE IF EXISTS ${this.realName({ name })}`,
        inUse: `SELECT 1 FROM information_schema.columns
          WHERE table_schema = ${quoteText(resources.database)} AND locate(${quoteText(quote(name))}, column_default)`,
      });
      await session.execute(sql);
    }
    for (const table of createPlan.tables) {
      const checks = statements
        .items(table, 'CHECK')
        .map((sql) => renameCheck(sql, this.constraintNames.temporaryName('check', table, checkName({ sql }))));
      const sql = statements.create(table, checks);
      await session.execute(sql).catch((error: unknown) => {
        if (!isRefusal(error) || !(this.isForeign || UNKNOWN_HERE.test(error.code ?? ''))) throw error;
        const remedy = 'For a server that lacks what the source uses, set "schema" to "portable" or "existing".';
        throw new DatabaseError(`Cannot create ${table.id}. ${error.message}. ${remedy}`, error.code);
      });
    }
  }

  /** Starts on a table's indexes, once it has its rows. */
  startIndexing(table: Table): void {
    if (!this.names.has(table) || this.indexing.has(table)) return;
    const hasIndexes = this.statements.items(table, 'INDEX').length > 0;
    const work = hasIndexes
      ? this.resources.inBackground((session) => this.addIndexes(session, table))
      : Promise.resolve(true);
    work.catch(() => undefined);
    this.indexing.set(table, work);
  }

  async addConstraints(): Promise<void> {
    const { tables } = this.createPlan;
    for (const table of tables) this.startIndexing(table);
    await Promise.all(this.indexing.values());
    for (const [table, done] of this.indexing) {
      if (!(await done)) await this.addIndexes(this.resources.session, table);
    }
    // A link locks its parent too, so links are added on one connection, where they cannot deadlock.
    for (const table of tables) await this.addLinks(table);
  }

  /** Returns the clauses of a RENAME TABLE that put the tables in place. */
  renames(): string[] {
    return [...this.names].map(([table, name]) => `${name} TO ${this.realName(table)}`);
  }

  /** Gives the tables their real names while they are still empty, for the user's SQL in a merge. */
  async renameWhileEmpty(): Promise<void> {
    const { resources, createPlan } = this;
    if (createPlan.tables.length === 0) return;
    for (const name of createPlan.tables.map((table) => this.realName(table))) {
      resources.undo.push({ sql: `DROP TABLE ${name}`, inUse: `SELECT 1 FROM ${name}` });
    }
    await resources.session.execute(`RENAME TABLE ${this.renames().join(', ')}`);
    this.useRealNames();
  }

  /** Notes that the tables now go by their real names. */
  useRealNames(): void {
    this.names.clear();
  }

  /** Returns the statements that give constraints their own names, once the old tables are gone. */
  renamedConstraints(): DdlStatement[] {
    const { statements, constraintNames, createPlan } = this;
    return createPlan.tables.flatMap((table): DdlStatement[] => {
      const changes: string[] = [];
      for (const link of statements.linksOf(table)) {
        const borrowed = constraintNames.borrowedFor('link', link.key.name);
        if (!borrowed || this.refusedLinks.has(link)) continue;
        changes.push(`DROP FOREIGN KEY ${quote(borrowed)}`, `ADD ${statements.linkItem(link)}`);
      }
      for (const sql of statements.items(table, 'CHECK')) {
        const borrowed = constraintNames.borrowedFor('check', checkName({ sql }));
        if (borrowed) changes.push(`DROP CHECK ${quote(borrowed)}`, `ADD ${sql}`);
      }
      const sql = `ALTER TABLE ${quoter.tableName(table)} ${changes.join(', ')}`;
      return changes.length > 0 ? [{ phase: 'object', kind: 'CONSTRAINT NAMES', name: `of ${table.name}`, sql }] : [];
    });
  }

  private async addIndexes(session: MysqlSession, table: Table): Promise<void> {
    await this.applySettings(session);
    const items = this.statements.items(table, 'INDEX');
    // InnoDB builds only one full-text index in a statement.
    const fullText = items.filter((item) => item.startsWith('FULLTEXT'));
    const groups = [items.filter((item) => !fullText.includes(item)), ...fullText.map((item) => [item])];
    for (const group of groups) {
      for (const { item, reason } of await this.addItems(session, table, group)) {
        session.context.warn(`Left out the index ${indexName(item)} on ${table.id}. ${reason}`);
      }
    }
  }

  /** Gives a session those settings of the source that generated columns depend on. */
  private async applySettings(session: MysqlSession): Promise<void> {
    for (const { sql } of this.settings) await session.execute(sql);
  }

  private async addLinks(table: Table): Promise<void> {
    const { statements, constraintNames } = this;
    const { session } = this.resources;
    const links = statements.linksOf(table);
    const items = links.map((link) =>
      statements.linkItem(link, constraintNames.temporaryName('link', table, link.key.name)),
    );
    for (const { item, reason } of await this.addItems(session, table, items)) {
      const link = links[items.indexOf(item)];
      this.refusedLinks.add(link);
      session.context.warn(`Left out the link ${link.key.name}, ${describeLink(link)}. ${reason}`);
    }
  }

  /** Adds indexes or links. Those of the other flavour that this server refuses are returned, and the rest added. */
  private async addItems(session: MysqlSession, table: Table, items: string[]): Promise<Refusal[]> {
    try {
      if (items.length > 0) await session.execute(this.statements.add(table, items));
      return [];
    } catch (error) {
      if (!this.isForeign || !isRefusal(error)) throw error;
      if (/^ER_DUP_(ENTRY|UNIQUE)/.test(codeOf(error) ?? '')) {
        const remedy =
          'The nearest collation takes more values for equal. Set "schema" to "portable" to keep them apart.';
        throw new DatabaseError(`Cannot index ${table.id}. ${error.message}. ${remedy}`, error.code);
      }
      if (items.length === 1) return [{ item: items[0], reason: error.message }];
    }
    const refusals: Refusal[] = [];
    for (const item of items) refusals.push(...(await this.addItems(session, table, [item])));
    return refusals;
  }
}
