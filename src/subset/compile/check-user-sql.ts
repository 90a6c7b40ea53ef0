import { DatabaseError } from '../../model/errors.js';
import type { Condition, Ordering } from '../../model/query.js';
import { conditionOfFlag, type RowFlag, tableOfFlag } from '../../model/row-flag.js';
import type { Column, Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import { tablesReached, type Walk } from '../../model/walk.js';

type UserSql = Extract<Condition | Ordering, { kind: 'sql' }>;

/** This is one piece of the config's SQL, with the table and the clause in which it will be used. */
interface Piece {
  table: Table;
  sql: UserSql;
  clause: 'where' | 'order';
}

/** The SQL standard gives this class of error codes to bad data. */
const DATA_EXCEPTION = '22';

/** Has the source parse the config's SQL and values without reading a row, and returns a mistake for each refusal. */
export async function checkUserSql(walk: Walk, source: Source, flags: RowFlag[] = []): Promise<string[]> {
  const mistakes: string[] = [];
  const reached = tablesReached(walk);
  for (const { table, sql, clause } of piecesOf(walk, flags)) {
    try {
      await source.check({ table, columns: columnsRead(table, walk), where: [], order: [], [clause]: [sql] });
    } catch (error) {
      if (!(error instanceof DatabaseError)) throw error;
      // A table that gets no rows needs no rights.
      if (!error.badSql && !reached.has(table)) continue;
      if (!error.badSql) throw error;
      mistakes.push(`${sql.setting}: not valid SQL for ${table.id}. ${error.message}`);
    }
  }
  return [...mistakes, ...(await checkValues(walk, source))];
}

function columnsRead(table: Table, { graph }: Walk): Column[] {
  return table.columns.filter((column) => !graph.unread.has(column));
}

/** Lists each piece once, though a filter may stand on several edges. */
function piecesOf(walk: Walk, flags: RowFlag[]): Piece[] {
  const pieces = new Map<string, Piece>();
  const add = (table: Table, parts: (Condition | Ordering)[], clause: Piece['clause']): void => {
    for (const sql of parts) {
      if (sql.kind === 'sql') pieces.set(JSON.stringify([table.id, sql]), { table, sql, clause });
    }
  };
  for (const { table, roots } of walk.nodes) {
    for (const root of roots) {
      add(table, root.where, 'where');
      add(table, root.order, 'order');
    }
  }
  for (const edge of walk.edges) add(edge.to.table, edge.filter, 'where');
  for (const [link, filter] of walk.attached) add(link.child, filter, 'where');
  for (const flag of [...walk.graph.links, ...flags]) add(tableOfFlag(flag), conditionOfFlag(flag), 'where');
  return [...pieces.values()];
}

/** Finds the values to compare with that their column's type cannot hold, such as a date that does not exist. */
async function checkValues(walk: Walk, source: Source): Promise<string[]> {
  const mistakes: string[] = [];
  for (const { table, roots } of walk.nodes) {
    const where = roots
      .flatMap((root) => root.where)
      .filter(({ kind }) => kind !== 'sql' && kind !== 'sample' && kind !== 'keys');
    if (where.length === 0) continue;
    try {
      await source.check({ table, columns: columnsRead(table, walk), where });
    } catch (error) {
      if (!(error instanceof DatabaseError && (error.badSql || error.code?.startsWith(DATA_EXCEPTION)))) throw error;
      mistakes.push(`A value given for ${table.id} does not suit its column. ${error.message}`);
    }
  }
  return mistakes;
}
