import type { SyncDialect } from '../../model/sync.js';
import { temporaryMemory } from '../sql/temporary-memory.js';
import { quoter } from './quoter.js';
import { holds } from './script.js';

export const sync: SyncDialect = {
  ...temporaryMemory,
  holds,
  // Without .bail the shell would go on after an error, and commit the rest.
  opening: ['.bail on', 'PRAGMA foreign_keys = ON;', 'BEGIN IMMEDIATE;', 'PRAGMA defer_foreign_keys = ON;'],
  closing: (rollback) => [rollback ? 'ROLLBACK;' : 'COMMIT;'],
  // RAISE works only in triggers. The error for a bad JSON path quotes the path.
  stopIf: (condition, message) =>
    `SELECT 1 WHERE json_type('0', CASE WHEN ${condition} THEN ${quoter.literal(message)} ELSE '$' END) IS NULL;`,
};
