import { createQueryId, sql } from 'kysely';
import { conditionsIn, type Ordering, type RowQuery } from '../../model/query.js';
import { type Column, keyOf } from '../../model/schema.js';
import { Conditions, type Fragment } from './conditions.js';
import { type Dialect, nameList, type Statement } from './dialect.js';

function compile(fragment: Fragment, dialect: Dialect): Statement {
  const { sql: text, parameters } = dialect
    .compiler()
    .compileQuery(fragment.toOperationNode() as never, createQueryId());
  return { text, parameters };
}

function orderBy({ table, columns }: RowQuery, order: readonly Ordering[], dialect: Dialect): string {
  const terms = order.flatMap((ordering) => {
    if (ordering.kind === 'sql') return [`${ordering.sql}\n`];
    const { descending = false } = ordering;
    if (ordering.kind === 'column') return [`${dialect.quote(ordering.column.name)}${descending ? ' DESC' : ''}`];
    const key = keyOf(table);
    // Numbering twins costs a sort of its own, so their number breaks ties only where it is read anyway.
    const tieBreakers = table.pseudoKey.filter((column) => column.pseudo !== 'copy' || columns.includes(column));
    const options = { table, isKey: key.length > 0, bytewise: ordering.bytewise ?? false, descending };
    const sorted: Column[] = key.length > 0 ? key : [...table.columns, ...tieBreakers];
    return sorted.map((column) => dialect.sortTerm(column, options));
  });
  return terms.length > 0 ? ` ORDER BY ${terms.join(', ')}` : '';
}

function fromWhere({ table, where }: Pick<RowQuery, 'table' | 'where'>, dialect: Dialect): Fragment {
  const from = sql.raw(`FROM ${dialect.relation(table)}`);
  return where.length === 0 ? from : sql`${from} WHERE ${new Conditions(table, dialect).all(where)}`;
}

/** Tells whether a query holds SQL from the config: in a condition, in its order, or on a link that it joins along. */
function hasUserSql({ where, flags = [], order = [] }: Pick<RowQuery, 'where' | 'flags' | 'order'>): boolean {
  const conditions = conditionsIn([...where, ...flags]);
  const hops = conditions.flatMap((condition) => (condition.kind === 'compare' ? (condition.path ?? []) : []));
  return (
    [...conditions, ...order].some(({ kind }) => kind === 'sql') ||
    hops.some(({ link }) => link.key.where !== undefined)
  );
}

export function selectStatement(query: RowQuery, dialect: Dialect): Statement {
  const hasLimit = !query.perGroup && (query.limit !== undefined || query.offset !== undefined);
  return { ...compileSelect(query, dialect), hasUserSql: hasUserSql(query), hasLimit };
}

function compileSelect(query: RowQuery, dialect: Dialect): Statement {
  const { table, perGroup, limit, offset } = query;
  const conditions = new Conditions(table, dialect);
  const values = [
    ...query.columns.map((column) => sql.raw(dialect.read(column, table))),
    ...(query.flags ?? []).map((flag) => sql`CASE WHEN ${conditions.build(flag)} THEN 1 ELSE 0 END`),
  ];
  // Made-up names keep ORDER BY on the stored columns, and odd names away from the driver.
  const names = values.map((_, index) => `_subset_${index}`);
  const fields = sql.join(values.map((value, index) => sql`${value} AS ${sql.raw(names[index])}`));
  const from = fromWhere(query, dialect);

  if (perGroup) {
    const highestFirst = orderBy({ ...query, columns: [] }, [{ kind: 'key', descending: true }], dialect);
    const rank = sql.raw(`ROW_NUMBER() OVER (PARTITION BY ${nameList(dialect, perGroup.columns)}${highestFirst})`);
    const ranked = sql`SELECT ${fields}, ${rank} AS _subset_rank ${from}`;
    const bound = sql.lit(perGroup.limit);
    return compile(
      sql`SELECT ${sql.raw(names.join(', '))} FROM (${ranked}) ranked WHERE _subset_rank <= ${bound}`,
      dialect,
    );
  }
  let tail = orderBy(query, query.order ?? [], dialect);
  if (limit !== undefined || offset !== undefined) tail += ` LIMIT ${limit ?? dialect.noLimit}`;
  if (offset !== undefined) tail += ` OFFSET ${offset}`;
  return compile(sql`SELECT ${sql.raw(query.distinct ? 'DISTINCT ' : '')}${fields} ${from}${sql.raw(tail)}`, dialect);
}

export function countStatement(query: Pick<RowQuery, 'table' | 'where'>, dialect: Dialect): Statement {
  return { ...compile(sql`SELECT count(*) ${fromWhere(query, dialect)}`, dialect), hasUserSql: hasUserSql(query) };
}

export { countUpTo } from './count.js';
