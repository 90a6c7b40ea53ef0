import { is } from '../../../codec/sql-tokens.js';
import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import { keyOf, type Table } from '../../../model/schema.js';
import { quote } from '../quoter.js';
import type { MysqlSession } from '../session.js';
import { findKeyword, splitItems, tokensOf } from './rewrite.js';

const FOR_EVERY_ENGINE = 'sql_require_primary_key';

/** Returns the setting under which this session cannot create an InnoDB table without a primary key, if one is on. */
export function keySettingOf({ initialSettings, unpinned }: MysqlSession): string | undefined {
  const demanding = [FOR_EVERY_ENGINE, 'innodb_force_primary_key'].find((name) => initialSettings[name] === 'ON');
  return demanding ?? unpinned.find((name) => name === 'sql_generate_invisible_primary_key');
}

function needsKey({ sql, options = '' }: DdlStatement, setting: string): boolean {
  if (setting !== FOR_EVERY_ENGINE && !/\bENGINE=InnoDB\b/i.test(options)) return false;
  return !splitItems(sql).some((item) => is(tokensOf(item)[0], 'PRIMARY'));
}

/** Returns a table's body with a primary key, and words for that key. It is undefined if the table can have none. */
function withKey(table: Table, body: string): { sql: string; key: string } | undefined {
  // A table has one counter at most, and the key of a partitioned one must hold the columns that it is split by.
  if (!table.partitioning && findKeyword(tokensOf(body), 'AUTO_INCREMENT') < 0) {
    let name = 'my_row_id';
    while (table.columns.some((column) => column.name.toLowerCase() === name)) name += '_';
    const column = `${quote(name)} bigint unsigned NOT NULL AUTO_INCREMENT INVISIBLE`;
    return { sql: `${column},\n  ${body},\n  PRIMARY KEY (${quote(name)})`, key: `the invisible column ${name}` };
  }
  const names = keyOf(table).map(({ name }) => name);
  if (names.length === 0) return undefined;
  return { sql: `${body},\n  PRIMARY KEY (${names.map(quote).join(', ')})`, key: `its unique ${names.join(' and ')}` };
}

/**
 * Gives each table a primary key, with a notice, on a server that insists on one. `obstacles` names the tables that
 * cannot have one.
 */
export function withRequiredKeys(
  createPlan: CreatePlan,
  session: MysqlSession,
): { createPlan: CreatePlan; obstacles: string[] } {
  const setting = keySettingOf(session);
  if (!setting) return { createPlan, obstacles: [] };
  const tables = new Map<string | undefined, Table>(createPlan.tables.map((table) => [table.id, table]));
  const added: string[] = [];
  const obstacles: string[] = [];
  const definitions = createPlan.definitions.map((definition) => {
    const table = tables.get(definition.table);
    if (!table || definition.kind !== 'TABLE' || !needsKey(definition, setting)) return definition;
    const keyed = withKey(table, definition.sql);
    if (keyed) {
      added.push(`${table.id} gets ${keyed.key}`);
      return { ...definition, sql: keyed.sql };
    }
    const reason = table.partitioning ? 'is partitioned' : 'has an AUTO_INCREMENT column';
    obstacles.push(
      `${table.id} has no primary key, and cannot get an invisible one as it ${reason}. ` +
        `Give it a key, or have ${setting} turned off on the server.`,
    );
    return definition;
  });
  if (added.length > 0 && obstacles.length === 0) {
    session.context.notice(`Under the destination's ${setting}, every table has a primary key: ${added.join('; ')}.`);
  }
  return { createPlan: { ...createPlan, definitions }, obstacles };
}
