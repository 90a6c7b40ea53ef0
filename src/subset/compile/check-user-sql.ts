import { DatabaseError } from '../../model/errors.js';
import { type Condition, linkConditionOf, type Ordering } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Walk } from '../../model/walk.js';

type UserSql = Extract<Condition | Ordering, { kind: 'sql' }>;

/** Has the source parse each piece of the config's SQL, and lists those that it refuses. */
export async function checkUserSql(walk: Walk, source: Source): Promise<string[]> {
  const pieces = new Map<string, { table: Table; piece: UserSql; orders: boolean }>();
  const gather = (table: Table, parts: (Condition | Ordering)[], orders = false): void => {
    for (const piece of parts) {
      if (piece.kind === 'sql') pieces.set(JSON.stringify([table.id, piece]), { table, piece, orders });
    }
  };
  for (const { table, roots } of walk.nodes) {
    for (const root of roots) {
      gather(table, root.where);
      gather(table, root.order, true);
    }
  }
  for (const edge of walk.edges) gather(edge.to.table, edge.filter);
  for (const [table, filter] of walk.attached) gather(table, filter);
  for (const link of walk.graph.links) gather(link.child, linkConditionOf(link));

  const mistakes: string[] = [];
  for (const { table, piece, orders } of pieces.values()) {
    try {
      await source.check({ table, columns: table.columns, where: orders ? [] : [piece], order: orders ? [piece] : [] });
    } catch (error) {
      if (!(error instanceof DatabaseError && error.badSql)) throw error;
      mistakes.push(`${piece.setting}: not valid SQL for ${table.id}. ${error.message}`);
    }
  }
  return [...mistakes, ...(await checkValues(walk, source))];
}

/** A value to compare with may be none of its column's type, such as a date that does not exist. */
async function checkValues({ nodes }: Walk, source: Source): Promise<string[]> {
  const mistakes: string[] = [];
  for (const { table, roots } of nodes) {
    const where = roots
      .flatMap((root) => root.where)
      .filter(({ kind }) => kind !== 'sql' && kind !== 'sample' && kind !== 'keys');
    if (where.length === 0) continue;
    await source.check({ table, columns: table.columns, where }).catch((error: unknown) => {
      // Class 22 is the SQL standard's for bad data.
      if (!(error instanceof DatabaseError && (error.badSql || error.code?.startsWith('22')))) throw error;
      mistakes.push(`A value given for ${table.id} does not suit its column. ${error.message}`);
    });
  }
  return mistakes;
}
