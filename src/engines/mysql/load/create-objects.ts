import type { DdlStatement } from '../../../model/ddl.js';
import { codeOf, messageOf } from '../../../model/errors.js';
import { nearestCollation, withCollatedConversions } from '../adapt/collations.js';
import { readServer } from '../adapt/server.js';
import { isPassingFailure } from '../connection/unless-refused.js';
import { withoutDefiner } from '../native/stored-definitions.js';
import { LOAD_MODE, quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';

const LOAD_SETTINGS = `SET NAMES utf8mb4, sql_mode = '${LOAD_MODE}'`;

/**
 * MySQL cannot replace a routine in place, and dropping it drops its grants. The session has the routine's settings.
 */
async function existsUnchanged(session: MysqlSession, { kind, name, sql }: DdlStatement): Promise<boolean> {
  const alike = await session.number(
    `SELECT count(*) FROM information_schema.routines
     WHERE routine_schema = database() AND routine_type = ${quoteText(kind)} AND routine_name = ${quoteText(name)}
       AND CAST(sql_mode AS BINARY) = CAST(@@sql_mode AS BINARY)
       AND CAST(collation_connection AS BINARY) = CAST(@@collation_connection AS BINARY)
       AND CAST(database_collation AS BINARY) = CAST(@@collation_database AS BINARY)`,
  );
  if (alike === 0) return false;
  const [[, , shown]] = await session.query(`SHOW CREATE ${kind} ${quote(name)}`);
  return withoutDefiner(String(shown)) === sql;
}

/** A view of the other flavour that mixes collations here gets a second try, under the source's default for utf8mb4. */
async function createObject(session: MysqlSession, { kind, flavour }: DdlStatement, sql: string): Promise<void> {
  try {
    await session.execute(sql);
  } catch (error) {
    const isForeignView = kind === 'VIEW' && flavour !== undefined && flavour !== session.flavour;
    if (!isForeignView || !/CANT_AGGREGATE/.test(codeOf(error) ?? '')) throw error;
    const own = flavour === 'mysql' ? 'utf8mb4_0900_ai_ci' : 'utf8mb4_general_ci';
    const collation = nearestCollation(own, { server: await readServer(session), report: () => undefined });
    await session.execute(withCollatedConversions(sql, collation));
  }
}

/** Creates an object in the place of any old one. Replacing it in place leaves no gap, and keeps a routine's grants. */
async function replaceObject(session: MysqlSession, definition: DdlStatement): Promise<void> {
  const { kind, name, sql } = definition;
  if (kind === 'VIEW' || (session.mariadb && /FUNCTION|PROCEDURE|PACKAGE/.test(kind))) {
    return createObject(session, definition, sql.replace(/^CREATE /, 'CREATE OR REPLACE '));
  }
  if (/FUNCTION|PROCEDURE/.test(kind)) {
    if (await existsUnchanged(session, definition)) return;
    await session.execute(`DROP ${kind} IF EXISTS ${quote(name)}`);
  }
  await createObject(session, definition, sql);
}

/**
 * Creates views, routines and triggers in the session's current database. They come after the swap, when the result
 * can no longer be taken back, so one that the server refuses is left out with a warning.
 */
export async function createObjects(session: MysqlSession, definitions: DdlStatement[]): Promise<void> {
  if (definitions.length === 0) return;
  for (const definition of definitions) {
    const { kind, name, sql, options, optional } = definition;
    try {
      if (options) await session.execute(options);
      if (optional) await createObject(session, definition, sql);
      else await replaceObject(session, definition);
    } catch (error) {
      if (isPassingFailure(error)) throw error;
      const code = codeOf(error) ?? '';
      if (optional && /EXISTS/.test(code)) continue;
      const remedy = code === 'ER_BINLOG_UNSAFE_ROUTINE' ? '. Set log_bin_trust_function_creators on the server.' : '';
      session.context.warn(`Left out the ${kind.toLowerCase()} ${name}. ${messageOf(error)}${remedy}`);
    }
  }
  await session.execute(LOAD_SETTINGS);
}

/**
 * Runs `pre_constraint_sql` or `post_subset_sql` under the server's own rules, links included where they are in place.
 */
export async function runAsUser(session: MysqlSession, sql: string, checkLinks: boolean): Promise<void> {
  await session.execute(`SET sql_mode = DEFAULT, foreign_key_checks = ${Number(checkLinks)}`);
  await session.run(sql);
  await session.execute(`${LOAD_SETTINGS}, foreign_key_checks = 0`);
}
