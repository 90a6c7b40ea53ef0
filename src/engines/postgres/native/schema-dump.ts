import type { Context } from '../../../model/context.js';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { codeOf, messageOf } from '../../../model/errors.js';
import { MigrationWaitingError, type SourceOptions } from '../../../model/source.js';
import { serverOf } from '../../sql/connecting.js';
import { RELATIONS } from '../catalog/catalog-sql.js';
import { connect } from '../connect.js';
import { quoter, quoteText } from '../quoter.js';
import type { SourceAccess } from '../read/source-access.js';
import type { PostgresSession } from '../session.js';
import { dumpSchema } from './pg-dump.js';
import { readUnlockableTables, type UnlockableTables } from './unlockable-tables.js';

export const READ_ONLY = 'ISOLATION LEVEL REPEATABLE READ READ ONLY';
const LOCK_NOT_AVAILABLE = '55P03';

/** This is a source's DDL as text. */
export interface SchemaDump {
  dump: string;
  unlockable?: UnlockableTables;
}

interface DumpRequest {
  endpoint: ServerEndpoint;
  options: SourceOptions;
  access: SourceAccess;
  snapshot?: string;
}

/** This takes pg_dump's place among the connections for a moment, as the first one is busy with the walk. */
async function readUnlockable(
  { endpoint, options, access, snapshot }: DumpRequest,
  context: Context,
): Promise<UnlockableTables | undefined> {
  if (!access.hasUnlockable) return undefined;
  const session = await connect(endpoint, { side: 'source', timeoutSeconds: options.timeoutSeconds }, context);
  try {
    await session.begin(READ_ONLY, {}, snapshot ? `SET TRANSACTION SNAPSHOT ${quoteText(snapshot)}` : '');
    const found = await readUnlockableTables(session, access.excludedSchemas);
    if (found.names.length === 0) return undefined;
    context.notice(
      `pg_dump may not read ${found.names.join(', ')}. They are created from the catalog, without their storage ` +
        'settings, statistics objects, replica identity, publications, and comments on other parts than columns.',
    );
    return found;
  } catch (error) {
    throw codeOf(error) === LOCK_NOT_AVAILABLE ? new MigrationWaitingError(messageOf(error)) : error;
  } finally {
    await session.close();
  }
}

/** Reads the DDL with pg_dump, and from the catalog for the tables that pg_dump may not lock. */
export async function readSchemaDump(given: DumpRequest, context: Context): Promise<SchemaDump> {
  const { schemaSource, timeoutSeconds } = given.options;
  // Another way in may lead to another server, such as the primary, which does not know the snapshot.
  const request = schemaSource ? { ...given, endpoint: serverOf(schemaSource), snapshot: undefined } : given;
  const { endpoint, access, snapshot } = request;
  const unlockable = await readUnlockable(request, context);
  const without = { schemas: access.excludedSchemas.map(quoter.quote), tables: unlockable?.names ?? [] };
  return {
    unlockable,
    dump: await dumpSchema(endpoint, { snapshot, without, timeoutSeconds, signal: context.signal }),
  };
}

/** Returns a text that changes when a migration changes a table, as each change writes new rows to the catalog. */
export async function tablesVersion(session: PostgresSession): Promise<string> {
  const owners = {
    pg_class: 'oid',
    pg_attribute: 'attrelid',
    pg_constraint: 'conrelid',
    pg_index: 'indrelid',
    pg_trigger: 'tgrelid',
  };
  const sums = Object.entries(owners).map(
    ([catalog, owner]) => `(SELECT sum(xmin::text::int8) FROM ${catalog} WHERE ${owner} IN (SELECT oid FROM t))`,
  );
  const [row] = await session.query(
    `WITH t AS (SELECT c.oid FROM ${RELATIONS} AND relkind IN ('r', 'p')) SELECT ${sums.join(', ')}`,
  );
  return row.join(' ');
}
