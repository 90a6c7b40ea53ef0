import type { SyncDialect } from '../../model/sync.js';
import { quote, quoteText } from './quoter.js';
import { holds, RESTORE_SESSION, sessionFor } from './script.js';

export const sync: SyncDialect = {
  holds,
  opening: [...sessionFor({ checksLinks: true }), 'START TRANSACTION;'],
  closing: (rollback) => [rollback ? 'ROLLBACK;' : 'COMMIT;', RESTORE_SESSION],
  use: (database) => `USE ${quote(database)};`,
  // SIGNAL cannot be conditional outside a routine. The error for an unknown mode quotes it, up to the first comma.
  stopIf: (condition, message) =>
    `SET sql_mode = IF(${condition}, ${quoteText(message.replaceAll(',', ';'))}, @@sql_mode);`,
  // MySQL cannot read one temporary table twice in a statement, which two links to one parent would need.
  memory: (name, _table, column) => ({
    opening: [],
    remember: (slot, rows) => `SET @${name}_${slot} = (SELECT ${column} ${rows});`,
    recall: (slot) => `@${name}_${slot}`,
    closing: [],
  }),
  dropTemporary: (name) => `DROP TEMPORARY TABLE ${name};`,
};
