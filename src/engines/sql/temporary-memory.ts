import type { SyncDialect } from '../../model/sync.js';

/**
 * On an engine without variables, a sync script remembers values in a temporary table. The values take their type
 * from the destination's column.
 */
export const temporaryMemory: Pick<SyncDialect, 'memory' | 'dropTemporary'> = {
  memory: (name, table, column) => ({
    opening: [
      `CREATE TEMPORARY TABLE ${name} AS SELECT CAST(0 AS integer) AS slot, ${column} AS held FROM ${table} WHERE 1 = 0;`,
      `CREATE UNIQUE INDEX ${name}_slot ON ${name} (slot);`,
    ],
    remember: (slot, rows) =>
      `INSERT INTO ${name} SELECT ${slot}, ${column} ${rows} ON CONFLICT (slot) DO UPDATE SET held = excluded.held;`,
    recall: (slot) => `(SELECT held FROM ${name} WHERE slot = ${slot})`,
    closing: [temporaryMemory.dropTemporary(name)],
  }),
  dropTemporary: (name) => `DROP TABLE ${name};`,
};
