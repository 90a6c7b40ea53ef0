import type { SyncDialect } from '../../model/sync.js';
import { temporaryMemory } from '../sql/temporary-memory.js';
import { advanceSequences } from './load/sequences.js';
import { doBlock, quoter, quoteText } from './quoter.js';
import { BEGIN, holds, modifier } from './script.js';

/** This is PostgreSQL's part of the SQL that `subset script` writes. The script is meant for psql. */
export const sync: SyncDialect = {
  ...temporaryMemory,
  holds,
  modifier,
  overlap: (left, right) => `${left} && ${right}`,
  opening: ['\\set ON_ERROR_STOP on', ...BEGIN, 'SET CONSTRAINTS ALL DEFERRED;'],
  closing: (rollback, keptIds) => [
    'SET CONSTRAINTS ALL IMMEDIATE;',
    // No rollback moves a sequence back, so they are moved last, and only for a commit.
    ...(rollback || keptIds.length === 0 ? [] : [`${advanceSequences(keptIds)};`]),
    rollback ? 'ROLLBACK;' : 'COMMIT;',
  ],
  use: (database) => `\\connect ${quoter.quote(database)}`,
  stopIf: (condition, message) =>
    `${doBlock(`BEGIN IF ${condition} THEN RAISE USING MESSAGE = ${quoteText(message)}; END IF; END`)};`,
};
