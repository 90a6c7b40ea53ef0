import { type AliasableExpression, type Expression, sql } from 'kysely';
import { conditionsIn, type KeyMatch, type Ordering, type RowQuery } from '../../model/query.js';
import { type Column, keyOf, type Table } from '../../model/schema.js';
import { asFields, columnIds, compile, eb, fieldName, ROW_COUNT, type Select, selectFrom } from './builder.js';
import { Conditions } from './conditions.js';
import type { Dialect, Statement } from './dialect.js';
import { matchKeys } from './match-keys.js';

type Filter = Pick<RowQuery, 'table' | 'where'>;

/** Tells whether a query holds SQL from the config: in a condition, in its order, or on a link that it joins along. */
function hasUserSql({ where, flags = [], order = [] }: Pick<RowQuery, 'where' | 'flags' | 'order'>): boolean {
  if (order.some(({ kind }) => kind === 'sql')) return true;
  return conditionsIn([...where, ...flags]).some((condition) => {
    if (condition.kind === 'compare') return condition.path?.some(({ link }) => link.key.where !== undefined);
    return condition.kind === 'sql';
  });
}

/** Returns the columns that sort a table without a key: all of them, and then its row id. */
function keylessOrder({ table, columns }: Pick<RowQuery, 'table' | 'columns'>): Column[] {
  // Numbering duplicate rows costs a sort of its own, so their number breaks ties only where it is read anyway.
  const tieBreakers = table.pseudoKey.filter((column) => column.pseudo !== 'copy' || columns.includes(column));
  return [...table.columns, ...tieBreakers];
}

function sortTerms(
  ordering: Ordering,
  query: Pick<RowQuery, 'table' | 'columns'>,
  dialect: Dialect,
): Expression<unknown>[] {
  // The line break ends a trailing comment.
  if (ordering.kind === 'sql') return [sql.raw(`${ordering.sql}\n`)];
  const { descending = false } = ordering;
  if (ordering.kind === 'column') {
    const column = sql.id(ordering.column.name);
    return [descending ? sql`${column} desc` : column];
  }
  const { table } = query;
  const key = keyOf(table);
  const isKey = key.length > 0;
  const options = { table, isKey, bytewise: ordering.bytewise ?? false, descending };
  return (isKey ? key : keylessOrder(query)).map((column) => sql.raw(dialect.sortTerm(column, options)));
}

function filteredRows({ table, where }: Filter, dialect: Dialect): Select {
  const rows = selectFrom(dialect.relation(table));
  return where.length === 0 ? rows : rows.where(new Conditions(table, dialect).all(where));
}

/** Returns what a query selects: its columns, and then 1 or 0 for each flag. */
function selectedValues(
  { table, columns, flags = [] }: Pick<RowQuery, 'table' | 'columns' | 'flags'>,
  dialect: Dialect,
): AliasableExpression<unknown>[] {
  const conditions = new Conditions(table, dialect);
  return [
    ...columns.map((column) => sql.raw(dialect.read(column, table))),
    ...flags.map((flag) => eb.case().when(conditions.build(flag)).then(sql.lit(1)).else(sql.lit(0)).end()),
  ];
}

function orderedRows(query: RowQuery, dialect: Dialect): Select {
  const { order = [], limit, offset } = query;
  // As the fields have made-up names, a name in ORDER BY means the stored column.
  let rows: Select = filteredRows(query, dialect).select(asFields(selectedValues(query, dialect)));
  if (query.distinct) rows = rows.distinct();
  for (const ordering of order) {
    for (const term of sortTerms(ordering, query, dialect)) rows = rows.orderBy(term);
  }
  if (limit !== undefined) {
    rows = rows.limit(sql.lit(limit));
  } else if (offset !== undefined) {
    rows = rows.limit(sql.raw<number>(dialect.noLimit));
  }
  return offset === undefined ? rows : rows.offset(sql.lit(offset));
}

/** Selects the rows with the highest keys from each group. */
function highestPerGroup(query: RowQuery, group: NonNullable<RowQuery['perGroup']>, dialect: Dialect): Select {
  const values = selectedValues(query, dialect);
  const highestFirst = sortTerms({ kind: 'key', descending: true }, { table: query.table, columns: [] }, dialect);
  // kysely's own `partitionBy` takes names only as strings.
  const rank = sql`row_number() over (partition by ${sql.join(columnIds(group.columns))} order by ${sql.join(highestFirst)})`;
  const ranked = filteredRows(query, dialect).select([...asFields(values), rank.as('_subset_rank')]);
  return selectFrom(ranked.as('ranked'))
    .select(values.map((_, index) => fieldName(index)))
    .where('_subset_rank', '<=', sql.lit(group.limit));
}

export function selectStatement(query: RowQuery, dialect: Dialect): Statement {
  const { perGroup, limit, offset } = query;
  const rows = perGroup ? highestPerGroup(query, perGroup, dialect) : orderedRows(query, dialect);
  const hasLimit = !perGroup && (limit !== undefined || offset !== undefined);
  return { ...compile(rows, dialect.compiler()), hasUserSql: hasUserSql(query), hasLimit };
}

export function countStatement(query: Filter, dialect: Dialect): Statement {
  const count = filteredRows(query, dialect).select(ROW_COUNT);
  return { ...compile(count, dialect.compiler()), hasUserSql: hasUserSql(query) };
}

/** Looks up each key by itself. A row of the result holds the key's place in `match.keys`, and then the matched columns. */
export function matchEachStatement(table: Table, match: KeyMatch, dialect: Dialect): Statement {
  const rows = selectFrom(dialect.relation(table));
  const fields = asFields(selectedValues({ table, columns: match.columns }, dialect));
  const [first, ...others] = match.keys.map((key, place): Select => {
    const condition = matchKeys({ ...match, keys: [key] }, table, dialect);
    return rows.select([sql.lit(place).as('_subset_key'), ...fields]).where(condition);
  });
  return { ...compile(first.unionAll(others), dialect.compiler()), isUnion: others.length > 0 };
}
