import { codeOf } from '../../../model/errors.js';
import type { TableRead } from '../../../model/source.js';
import { chunked } from '../../../util/chunked.js';
import { quote } from '../quoter.js';
import { Rights } from '../rights.js';
import type { MysqlSession } from '../session.js';

const TABLES_PER_STATEMENT = 200;

async function mayRead(session: MysqlSession, reads: TableRead[]): Promise<boolean> {
  const selects = reads.map(({ table, columns }) => {
    const names = columns.map(({ name }) => quote(name)).join(', ') || '1';
    return `EXISTS (SELECT ${names} FROM ${quote(table.schema)}.${quote(table.name)} WHERE 0)`;
  });
  try {
    await session.query(`SELECT ${selects.join(', ')}`);
    return true;
  } catch (error) {
    if (/DENIED/.test(codeOf(error) ?? '')) return false;
    throw error;
  }
}

/** Returns a GRANT for each of the tables that the user may not read. Tables are asked singly only after a refusal. */
export async function missingSelects(session: MysqlSession, reads: TableRead[]): Promise<string[]> {
  const grants: string[] = [];
  // Opening a foreign table would connect to its server.
  const local = reads.filter(({ table }) => !table.foreign);
  for (const some of chunked(local, TABLES_PER_STATEMENT)) {
    if (await mayRead(session, some)) continue;
    for (const read of some) {
      if (await mayRead(session, [read])) continue;
      grants.push(await new Rights(session, read.table.schema).grantOf(['SELECT'], read.table));
    }
  }
  return grants;
}
