import type { DdlStatement } from '../../model/ddl.js';
import type { Schema } from '../../model/schema.js';
import type { Catalog } from './catalog.js';
import { pinnedSettings } from './connection/pinned-settings.js';
import { missingGrants } from './native/missing-grants.js';
import { requalify } from './native/requalify.js';
import { readObjects } from './native/stored-definitions.js';
import { quote } from './quoter.js';
import type { MysqlSession } from './session.js';

/** A generated column that divides gets as many decimals as the server's setting says, so the copy needs the same. */
function divisionSetting(session: MysqlSession, { tables }: Schema): DdlStatement[] {
  const name = 'div_precision_increment';
  const value = session.initialSettings[name];
  const divides = tables.some(({ columns }) => columns.some(({ generated }) => generated?.includes('/')));
  if (!divides || value === pinnedSettings('destination')[name]) return [];
  return [{ phase: 'setup', kind: 'SETTING', name, sql: `SET ${name} = ${Number(value)}`, flavour: session.flavour }];
}

/** Reads all of a source's DDL for `"schema": "copy"`, with a warning for what its user's rights hide. */
export async function readNativeSchema(
  session: MysqlSession,
  { schema, definitions }: Catalog,
): Promise<DdlStatement[]> {
  const { context } = session;
  const database = schema.defaultSchema;
  const routineGrant = session.mariadb ? 'GRANT SELECT ON mysql.proc' : 'GRANT SHOW_ROUTINE ON *.*';
  const grantFor = (kind: string): string => {
    if (kind === 'view') return `GRANT SHOW VIEW ON ${quote(database)}.*`;
    if (kind === 'trigger') return `GRANT TRIGGER ON ${quote(database)}.*`;
    return routineGrant;
  };
  const missing = await missingGrants(session, database);
  if (missing.triggers) {
    context.warn(`Any triggers of the source are hidden and not copied. They need ${grantFor('trigger')}.`);
  }
  if (missing.routines) {
    context.warn(`Any routines of the source are hidden and not copied. They need ${routineGrant}.`);
  }
  const events = schema.objects.filter(({ kind }) => kind === 'event').map(({ name }) => name);
  if (events.length > 0) context.notice(`Scheduled events are left out: ${events.join(', ')}.`);

  const objects = await readObjects(session, schema, ({ kind, name }) =>
    context.warn(`The ${kind} ${name} is hidden and not copied. It needs ${grantFor(kind)}.`),
  );
  // A column's default names the database of the sequence that it draws from.
  const own = { database, ignoreCase: session.caselessNames };
  const tables = definitions.map((piece) => ({ ...piece, sql: requalify(piece.sql, own) }));
  return [...divisionSetting(session, schema), ...tables, ...objects];
}
