import { randomBytes } from 'node:crypto';
import type { Blueprint, Definition } from '../../model/engine.js';
import { DatabaseError } from '../../model/errors.js';
import type { Link } from '../../model/link.js';
import type { Schema, Table } from '../../model/schema.js';
import { WORK_PREFIX } from './catalog.js';
import { TableStatements } from './ddl.js';
import { checkRights } from './objects.js';
import { quote, quoteText, speller } from './speller.js';
import type { Workspace } from './workspace.js';

const UNKNOWN_HERE = /UNKNOWN_|PARSE_ERROR|BLOB_CANT_HAVE_DEFAULT|GENERATED_COLUMN|DEFAULT_VAL/;

/** New tables, built out of sight: under work names in the destination, or under their own in its sibling. */
export class Shadows {
  private readonly names = new Map<Table, string>();
  private readonly statements: TableStatements;
  /** A constraint's name is unique in its database, so while an old table holds it the new one borrows another. */
  private readonly borrowed = new Map<Link, string>();
  private readonly indexing = new Map<Table, Promise<string[]>>();

  constructor(
    private readonly workspace: Workspace,
    private readonly blueprint: Blueprint,
    private readonly before: Schema,
    private readonly inSibling: boolean,
  ) {
    for (const [index, table] of blueprint.tables.entries()) {
      const name = inSibling ? table.name : `${WORK_PREFIX}new_${index}`;
      this.names.set(table, `${quote(inSibling ? workspace.sibling.name : workspace.database)}.${quote(name)}`);
    }
    this.statements = new TableStatements(blueprint, (table) => this.nameOf(table));
    const taken = new Set(before.foreignKeys.map(({ name }) => name.toLowerCase()));
    const run = randomBytes(4).toString('hex');
    for (const link of blueprint.links) {
      if (taken.has(link.key.name.toLowerCase())) this.borrowed.set(link, `${WORK_PREFIX}${run}_${this.borrowed.size}`);
    }
  }

  nameOf(table: Table): string {
    return this.names.get(table) ?? this.realName(table);
  }

  realName(table: Pick<Table, 'name'>): string {
    return `${quote(this.workspace.database)}.${quote(table.name)}`;
  }

  async create(): Promise<void> {
    const { workspace, blueprint, statements } = this;
    const { session } = workspace;
    if (blueprint.tables.length === 0) return;
    await checkRights(session, blueprint.definitions);
    if (this.inSibling) {
      workspace.willCreateDatabase(workspace.sibling.name);
      await workspace.sibling.create(session);
    }
    for (const { phase, name, sql } of blueprint.definitions) {
      if (phase !== 'setup' || this.before.objects.some((object) => object.name === name)) continue;
      workspace.undo.push({
        sql: `DROP SEQUENCE IF EXISTS ${this.realName({ name })}`,
        inUse: `SELECT 1 FROM information_schema.columns
          WHERE table_schema = ${quoteText(workspace.database)} AND locate(${quoteText(quote(name))}, column_default)`,
      });
      await session.execute(sql);
    }
    for (const table of blueprint.tables) {
      const sql = statements.create(table, this.checksWait ? [] : statements.items(table, 'CHECK'));
      await session.execute(sql).catch((error: unknown) => {
        if (!(error instanceof DatabaseError && UNKNOWN_HERE.test(error.code ?? ''))) throw error;
        const remedy = 'Between MySQL and MariaDB, or to an older version, set "schema" to "portable" or "existing".';
        throw new DatabaseError(`Cannot create ${table.id}. ${error.message}. ${remedy}`, error.code);
      });
    }
  }

  /** Starts on a table's indexes, once it has its rows. */
  startIndexing(table: Table): void {
    if (!this.names.has(table) || this.indexing.has(table)) return;
    const work = this.workspace.inBackground(this.statements.add(table, this.statements.items(table, 'INDEX')));
    work.catch(() => undefined);
    this.indexing.set(table, work);
  }

  async addConstraints(): Promise<void> {
    const { statements, workspace, blueprint } = this;
    const finish = async (work: Iterable<Promise<string[]>>): Promise<void> => {
      for (const sql of (await Promise.all(work)).flat()) await workspace.session.execute(sql);
    };
    for (const table of blueprint.tables) this.startIndexing(table);
    await finish(this.indexing.values());
    // A link locks its parent too, so links are added on one connection, where they cannot deadlock.
    for (const table of blueprint.tables) {
      const links = statements.linkItems(table, (link) => this.borrowed.get(link) ?? link.key.name);
      for (const sql of statements.add(table, links)) await workspace.session.execute(sql);
    }
  }

  /** The clauses of a RENAME TABLE that put the tables in place. */
  renames(): string[] {
    return [...this.names].map(([table, name]) => `${name} TO ${this.realName(table)}`);
  }

  /** Gives the tables their real names while they are still empty, for the user's SQL in a merge. */
  async revealEmpty(): Promise<void> {
    const { workspace, blueprint } = this;
    if (blueprint.tables.length === 0) return;
    for (const name of blueprint.tables.map((table) => this.realName(table))) {
      workspace.undo.push({ sql: `DROP TABLE ${name}`, inUse: `SELECT 1 FROM ${name}` });
    }
    await workspace.session.execute(`RENAME TABLE ${this.renames().join(', ')}`);
    this.arrived();
  }

  /** Notes that the tables now go by their real names. */
  arrived(): void {
    this.names.clear();
  }

  /** What gives constraints their own names, once the old tables are gone. */
  renamedConstraints(): Definition[] {
    const { statements, borrowed, blueprint } = this;
    return blueprint.tables.flatMap((table): Definition[] => {
      const links = blueprint.links.filter((link) => link.child === table);
      const items = statements.linkItems(table).filter((_, at) => borrowed.has(links[at]));
      const changes = [
        ...links.flatMap((link) => (borrowed.has(link) ? [`DROP FOREIGN KEY ${quote(borrowed.get(link) ?? '')}`] : [])),
        ...[...items, ...(this.checksWait ? statements.items(table, 'CHECK') : [])].map((item) => `ADD ${item}`),
      ];
      const sql = `ALTER TABLE ${speller.tableName(table)} ${changes.join(', ')}`;
      return changes.length > 0 ? [{ phase: 'object', kind: 'CONSTRAINT NAMES', name: `of ${table.name}`, sql }] : [];
    });
  }

  /** On MySQL 8 a check's name is unique in its database too. */
  private get checksWait(): boolean {
    return !this.workspace.session.mariadb && this.before.tables.length > 0;
  }
}
