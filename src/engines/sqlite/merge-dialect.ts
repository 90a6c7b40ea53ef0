import { SqliteQueryCompiler } from 'kysely';
import { type MergeDialect, updateFrom } from '../sql/merge.js';
import { quoter } from './quoter.js';

const { quote } = quoter;

/** Every write says OR ABORT, as a table's own ON CONFLICT REPLACE or IGNORE would lose rows without a word. */
export const mergeDialect: MergeDialect = {
  ...quoter,
  compiler: () => new SqliteQueryCompiler(),
  // quote() stops at a NUL, and hex() does not tell 1 from '1'.
  digest: (columns) => columns.map(({ name }) => `quote(${quote(name)}) || hex(${quote(name)})`).join(" || ',' || "),
  insertRows: (insert, rows) => insert.orAbort().expression(rows),
  // kysely has `orAbort` only for inserts, so here the words go in front of the table's name.
  updateFromStage: (merge) => updateFrom({ ...merge, target: `or abort ${merge.target}` }),
};
