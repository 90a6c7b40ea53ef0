import { codeOf, messageOf } from '../../../model/errors.js';
import type { Table } from '../../../model/schema.js';
import { ConnectionLost } from '../../sql/session.js';
import { parseCreateTable } from '../catalog/parse-create-table.js';
import { quote } from '../quoter.js';
import type { MysqlSession } from '../session.js';

/**
 * A rollback leaves AUTO_INCREMENT past the keys that were taken back, so this sets it to what the catalog said before
 * the load. The server never lets it fall below a key that another session has stored since.
 */
export async function restoreCounters(session: MysqlSession, database: string, tables: Table[]): Promise<void> {
  for (const table of tables) {
    const before = table.columns.find((column) => column.autoIncrement && column.default === undefined)?.nextValue;
    if (before === undefined) continue;
    const name = `${quote(database)}.${quote(table.name)}`;
    try {
      const [[, sql]] = await session.query(`SHOW CREATE TABLE ${name}`);
      if (parseCreateTable(String(sql), table.name).nextValue === before) continue;
      await session.execute(`ALTER TABLE ${name} AUTO_INCREMENT = ${before}`);
    } catch (error) {
      if (error instanceof ConnectionLost) throw error;
      const reason = /DENIED/.test(codeOf(error) ?? '') ? 'Setting it back needs the ALTER right.' : messageOf(error);
      session.context.warn(`The AUTO_INCREMENT of ${table.id} has moved on from ${before}. ${reason}`);
    }
  }
}
