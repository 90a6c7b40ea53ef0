import {
  type AliasableExpression,
  type AliasedExpression,
  createQueryId,
  type Expression,
  expressionBuilder,
  InsertQueryBuilder,
  InsertQueryNode,
  NOOP_QUERY_EXECUTOR,
  type QueryCompiler,
  QueryCreator,
  type RawBuilder,
  type RootOperationNode,
  type SelectQueryBuilder,
  type SqlBool,
  sql,
  type TableNode,
  type UpdateQueryBuilder,
} from 'kysely';
import type { Column } from '../../model/schema.js';
import type { Statement } from './dialect.js';

// This is kysely without a driver: it builds and compiles queries, and each engine's session runs them.
//
// kysely splits a name that is given as a string at its dots and at " as ". So only names of our own are given as
// strings. A column from a catalog goes through `sql.id`, and a table comes as SQL that its dialect has quoted.

/** The tables are known only at run time, so any table may have any column. */
type Tables = Record<string, Record<string, unknown>>;

export type Select = SelectQueryBuilder<Tables, string, object>;
export type Insert = InsertQueryBuilder<Tables, string, unknown>;
export type Update = UpdateQueryBuilder<Tables, string, string, unknown>;
export type Predicate = Expression<SqlBool>;
export type Aliased = AliasedExpression<unknown, string>;

/** A query that is built but not yet compiled. */
export interface Query {
  toOperationNode(): RootOperationNode;
}

const creator = new QueryCreator<Tables>({ executor: NOOP_QUERY_EXECUTOR });

/** This is kysely's expression builder, under the name that its documentation uses. */
export const eb = expressionBuilder<Tables, string>();

/** This is the selection of a query whose rows matter and whose values do not. */
export const ONE = sql.lit(1).as('_subset_one');
export const ROW_COUNT = eb.fn.countAll().as('_subset_count');
export const ALWAYS: Predicate = eb.and([]);
export const NEVER: Predicate = eb.or([]);

export function compile(query: Query, compiler: QueryCompiler): Statement {
  const { sql: text, parameters } = compiler.compileQuery(query.toOperationNode(), createQueryId());
  return { text, parameters };
}

/** Starts a select from something that has an alias, or from SQL for a table that keeps its own name. */
export function selectFrom(source: string | Aliased): Select {
  // kysely's types ask for an alias, which would hide the table's qualified name from the user's SQL.
  const table = typeof source === 'string' ? (sql.raw(source) as unknown as Aliased) : source;
  return creator.selectFrom(table) as Select;
}

export function selectWithoutTable(fields: Aliased[]): Select {
  return creator.selectNoFrom(fields) as Select;
}

/** Starts an INSERT into a table that is given as SQL. kysely's own `insertInto` takes only a name that it may split. */
export function insertInto(table: string, columns: Column[]): Insert {
  const queryNode = InsertQueryNode.create(sql.raw(table).toOperationNode() as unknown as TableNode);
  const insert: Insert = new InsertQueryBuilder({ queryNode, queryId: createQueryId(), executor: NOOP_QUERY_EXECUTOR });
  return insert.columns(columns.map(({ name }) => name));
}

export function updateTable(tables: Aliased[]): Update {
  return creator.updateTable(tables) as unknown as Update;
}

/** Returns the name of the value at this place in a select's list, which keeps odd names away from the drivers. */
export function fieldName(index: number): string {
  return `_subset_${index}`;
}

/** Names each value by its place. */
export function asFields(values: AliasableExpression<unknown>[]): Aliased[] {
  return values.map((value, index) => value.as(fieldName(index)));
}

export function columnIds(columns: readonly Column[]): RawBuilder<unknown>[] {
  return columns.map(({ name }) => sql.id(name));
}

/** Returns a row value such as `(a, b)`. kysely's own `tuple` is typed for two to five items. */
export function tuple(items: Expression<unknown>[]): RawBuilder<unknown> {
  return sql`(${sql.join(items)})`;
}
