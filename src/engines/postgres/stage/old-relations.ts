import { actsAs } from '../host/host-facts.js';
import { quoter } from '../quoter.js';
import { contentsOf } from '../replace/schema-contents.js';
import type { PostgresSession } from '../session.js';
import { createWorkSchema, workSchemaName } from './work-schemas.js';

interface OldRelation {
  name: string;
  schema: string;
  kind: 'r' | 'p' | 'v' | 'm';
  isPartition: boolean;
}

const namesOf = (relations: OldRelation[]): string => relations.map(({ name }) => name).join(', ');

/** These are the views that a `replace` takes away, and those of its tables that the user owns. */
export class OldRelations {
  private readonly tables: OldRelation[];

  private constructor(private readonly relations: OldRelation[]) {
    this.tables = relations.filter(({ kind }) => kind === 'r' || kind === 'p');
  }

  /** The search path must be empty. */
  static async read(session: PostgresSession, namespaces: string[]): Promise<OldRelations> {
    return new OldRelations(
      await session.records<OldRelation>(
        `SELECT c.oid::regclass::text AS name, nspname AS schema, relkind AS kind, relispartition AS "isPartition"
         FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
         WHERE (c.tableoid, c.oid) IN (${contentsOf(namespaces)})
           AND (relkind IN ('v', 'm') OR (relkind IN ('r', 'p') AND ${actsAs('relowner')})) ORDER BY c.oid DESC`,
      ),
    );
  }

  /** Autovacuum gives way only to a lock that has waited for a second. This one can, as no reader queues behind it. */
  stopVacuum(): string[] {
    return this.tables.length > 0 ? [`LOCK ${namesOf(this.tables)} IN SHARE UPDATE EXCLUSIVE MODE`] : [];
  }

  /**
   * Returns statements that shut the readers out. A reader locks a view before what the view reads, so the newest
   * views go first. Its order of tables is unknown, so each call tries another.
   */
  lockOut(): string[] {
    const views = this.relations.filter(({ kind }) => kind === 'v');
    const materialized = this.relations.filter(({ kind }) => kind === 'm');
    const drawn = this.tables.filter(({ isPartition }) => !isPartition).map((table) => ({ table, lot: Math.random() }));
    const shuffled = drawn.sort((a, b) => a.lot - b.lot).map(({ table }) => table);
    return [
      ...(views.length > 0 ? [`DROP VIEW ${namesOf(views)} CASCADE`] : []),
      ...(materialized.length > 0 ? [`DROP MATERIALIZED VIEW IF EXISTS ${namesOf(materialized)} CASCADE`] : []),
      ...(shuffled.length > 0 ? [`LOCK ${namesOf(shuffled)}`] : []),
    ];
  }

  /** Returns statements that move the tables to work schemas. That takes no lock on their indexes and constraints. */
  setAside(): string[] {
    const workSchemas = new Map(this.tables.map(({ schema }) => [schema, workSchemaName('old')]));
    const moves = [...workSchemas].flatMap(([home, work]) =>
      this.tables
        .filter(({ schema }) => schema === home)
        .map(({ name }) => `ALTER TABLE ${name} SET SCHEMA ${quoter.quote(work)}`),
    );
    return [...[...workSchemas.values()].map((name) => createWorkSchema(name)), ...moves];
  }
}
