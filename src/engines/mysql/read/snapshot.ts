import { codeOf } from '../../../model/errors.js';
import type { Table } from '../../../model/schema.js';
import { chunked } from '../../../util/chunked.js';
import { WORK_PREFIX } from '../catalog/work-prefix.js';
import { unlessRefused } from '../connection/unless-refused.js';
import { quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';
import type { Excluded } from './excluded.js';

type Named = Pick<Table, 'schema' | 'name'>;

const TABLES_PER_STATEMENT = 200;
const ATTEMPTS = 5;

const nameOf = ({ schema, name }: Named): string => `${quote(schema)}.${quote(name)}`;

async function lockTogether<T extends Named>(session: MysqlSession, tables: T[]): Promise<T[]> {
  const selects = tables.map((table) => `SELECT 1 FROM ${nameOf(table)} WHERE 0`);
  if (await unlessRefused(session.query(selects.join(' UNION ALL ')))) return tables;
  if (tables.length === 1) return [];
  const half = tables.length >> 1;
  return [
    ...(await lockTogether(session, tables.slice(0, half))),
    ...(await lockTogether(session, tables.slice(half))),
  ];
}

/**
 * Takes the tables' metadata locks until the transaction ends, without reading a row, and returns those that it locked.
 * A table that is gone, or that the user may not read, is passed over.
 */
export async function lockTables<T extends Named>(session: MysqlSession, tables: T[]): Promise<T[]> {
  const locked: T[] = [];
  for (const some of chunked(tables, TABLES_PER_STATEMENT)) locked.push(...(await lockTogether(session, some)));
  return locked;
}

async function lockThenRead(session: MysqlSession, database: string, excluded: Excluded): Promise<void> {
  // Opening a table of another engine may connect to another server.
  const rows = await session.query(
    `SELECT table_name, engine FROM information_schema.tables
     WHERE table_schema = ${quoteText(database)} AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')
       AND engine IN ('InnoDB', 'MyISAM', 'Aria')`,
  );
  const tables = rows
    .map(([name, engine]) => ({ schema: database, name: String(name), engine }))
    .filter((table) => !table.name.startsWith(WORK_PREFIX) && !excluded.hasTable(table));
  const isInnodb = ({ engine }: (typeof tables)[number]): boolean => engine === 'InnoDB';
  await session.execute(`START TRANSACTION${tables.some(isInnodb) ? '' : ' WITH CONSISTENT SNAPSHOT'}`);
  const first = (await lockTables(session, tables)).find(isInnodb);
  // The first read of a row fixes the snapshot for all tables.
  if (first) await session.query(`SELECT 1 FROM ${nameOf(first)} LIMIT 1`);
}

/**
 * Starts the transaction that a run reads in. The snapshot does not cover a table that is rebuilt after it, so the
 * tables are locked first: a migration then either is part of the snapshot, or waits for the run.
 */
export async function beginSnapshot(session: MysqlSession, database: string, excluded: Excluded): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await lockThenRead(session, database, excluded);
    } catch (error) {
      // A migration that takes several tables in another order deadlocks with the run, which lets it go first.
      if (codeOf(error) !== 'ER_LOCK_DEADLOCK' || attempt === ATTEMPTS) throw error;
      await session.execute('ROLLBACK');
    }
  }
}
