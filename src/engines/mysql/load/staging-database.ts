import type { DdlStatement } from '../../../model/ddl.js';
import { codeOf, messageOf, SubsetError } from '../../../model/errors.js';
import { WORK_PREFIX } from '../catalog/work-prefix.js';
import { readCatalog } from '../catalog.js';
import { readObjects } from '../native/stored-definitions.js';
import { quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';
import { createObjects } from './create-objects.js';
import type { SameName } from './same-name.js';

/** A table of this name tells a later run that the database is ours to drop. */
const MARKER = `${WORK_PREFIX}marker`;

/** A trigger would keep its table from moving to another database. The rest may be of use to the user's SQL. */
const isCreatedInStaging = ({ kind }: DdlStatement): boolean => kind !== 'TRIGGER' && kind !== 'SEQUENCE SET';

/** Returns a query that finds a row if a database holds anything that dropping it would lose. */
export function contentsOf(database: string): string {
  const lists = [
    ['tables', 'table'],
    ['routines', 'routine'],
    ['events', 'event'],
  ].map(([view, kind]) => `SELECT 1 FROM information_schema.${view} WHERE ${kind}_schema = ${quoteText(database)}`);
  return lists.join(' UNION ALL ');
}

/**
 * This is a database beside the destination. New tables are built in it when `pre_constraint_sql` or `post_subset_sql`
 * needs them under their real names.
 */
export class StagingDatabase {
  readonly name: string;
  private readonly tables: string;

  constructor(private readonly destination: string) {
    this.name = `${destination.slice(0, 56)}__subset`;
    this.tables = `information_schema.tables WHERE table_schema = ${quoteText(this.name)}`;
  }

  /**
   * Creates the database. Its routines and any tables that the user's SQL makes take on `collation`, as they would in
   * the destination.
   */
  async create(session: MysqlSession, collation: string): Promise<void> {
    const { name } = this;
    if ((await session.query(`${contentsOf(name)} LIMIT 1`)).length > 0) {
      throw new SubsetError(
        `The database ${name} is needed for the SQL in the config, but holds other tables or routines. Drop or rename it.`,
      );
    }
    try {
      await session.execute(`CREATE DATABASE IF NOT EXISTS ${quote(name)}`);
      await session.execute(`ALTER DATABASE ${quote(name)} COLLATE ${quoteText(collation)}`);
      await session.execute(`CREATE TABLE ${quote(name)}.${MARKER} (id int PRIMARY KEY)`);
    } catch (error) {
      if (!/DENIED/.test(codeOf(error) ?? '')) throw error;
      throw new SubsetError(
        `pre_constraint_sql and post_subset_sql run in a database beside the destination. ` +
          `That needs GRANT ALL ON ${quote(name)}.* TO this user. ${messageOf(error)}`,
      );
    }
    session.workNames.set(name, this.destination);
  }

  /** Makes this the session's database, and creates the views and routines that the user's SQL may use. */
  async enter(session: MysqlSession, objects: DdlStatement[]): Promise<void> {
    await session.execute(`USE ${quote(this.name)}`);
    await createObjects(session, objects.filter(isCreatedInStaging));
  }

  /**
   * Reads what the user's SQL left, and returns the renames that move the tables over, and the objects to follow them.
   */
  async leave(
    session: MysqlSession,
    objects: DdlStatement[],
    sameName: SameName,
  ): Promise<{ newRenames: string[]; objects: DdlStatement[] }> {
    const { schema } = await readCatalog(session, this.name);
    const found = await readObjects(session, schema, ({ kind, name }) =>
      session.context.warn(`Left out the ${kind} ${name}.`),
    );
    for (const { kind, name } of found) if (kind === 'TRIGGER') await session.execute(`DROP TRIGGER ${quote(name)}`);
    await session.execute(`USE ${quote(this.destination)}`);
    const remains = ({ table }: DdlStatement): boolean =>
      table === undefined || schema.tables.some(({ name }) => sameName('table', name, table));
    return {
      newRenames: schema.tables.map(
        ({ name }) => `${quote(this.name)}.${quote(name)} TO ${quote(this.destination)}.${quote(name)}`,
      ),
      objects: [...objects.filter((object) => !isCreatedInStaging(object) && remains(object)), ...found],
    };
  }

  async dropIfOurs(session: MysqlSession): Promise<void> {
    if (await session.number(`SELECT count(*) FROM ${this.tables} AND table_name = '${MARKER}'`)) {
      await session.execute(`DROP DATABASE ${quote(this.name)}`);
    }
  }
}
