import { MysqlQueryCompiler, sql } from 'kysely';
import { updateTable } from '../sql/builder.js';
import { type MergeDialect, STAGE, TARGET } from '../sql/merge.js';
import { digestOf } from './dialect.js';
import { quoter } from './quoter.js';

export const mergeDialect: MergeDialect = {
  ...quoter,
  compiler: () => new MysqlQueryCompiler(),
  digest: digestOf,
  insertRows: (insert, rows) => insert.expression(rows),

  // MySQL has no UPDATE … FROM. It lists both tables after UPDATE.
  updateFromStage({ target, stage, columns }) {
    let update = updateTable([sql.raw(target).as(TARGET), sql.raw(stage).as(STAGE)]);
    for (const { name } of columns) update = update.set(sql.id(TARGET, name), sql.id(STAGE, name));
    return update;
  },
};
