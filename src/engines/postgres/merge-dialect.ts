import { PostgresQueryCompiler, sql } from 'kysely';
import { nameList } from '../sql/dialect.js';
import { type MergeDialect, updateFrom } from '../sql/merge.js';
import { quoter } from './quoter.js';

export const mergeDialect: MergeDialect = {
  ...quoter,
  compiler: () => new PostgresQueryCompiler(),
  digest: (columns) => `md5(ROW(${nameList(quoter, columns)})::text)`,
  // Without this clause, a column that is GENERATED ALWAYS AS IDENTITY refuses the source's values.
  insertRows: (insert, rows) => insert.expression(sql`overriding system value ${rows}`),
  updateFromStage: updateFrom,
};
