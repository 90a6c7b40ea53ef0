import { type QueryCompiler, sql } from 'kysely';
import type { Quoter } from '../../model/engine.js';
import type { Column } from '../../model/schema.js';
import {
  type Aliased,
  asFields,
  eb,
  type Insert,
  ONE,
  type Predicate,
  type Select,
  selectFrom,
  type Update,
  updateTable,
} from './builder.js';

// A merge writes the new rows to a staging table, and moves them on from there with these queries.

/** This is the alias of the table that is merged into. */
export const TARGET = 't';
/** This is the alias of the staging table. */
export const STAGE = 's';

/** A merge has two tables, both given as SQL, and the columns that are written. */
export interface Merge {
  target: string;
  stage: string;
  columns: Column[];
}

/** This is where the engines' SQL for merging differs. */
export interface MergeDialect extends Quoter {
  compiler(): QueryCompiler;
  /** Returns SQL for a text that is equal for two rows only if all these columns are. */
  digest(columns: Column[]): string;
  /** Completes an INSERT with its rows, in such a way that they are stored as they are or refused. */
  insertRows(insert: Insert, rows: Select): Insert;
  /** Sets the columns of the `TARGET` rows to those of the `STAGE` rows. The caller adds the condition that pairs them. */
  updateFromStage(merge: Merge): Update;
}

/** Builds the UPDATE … FROM that PostgreSQL and SQLite share. */
export function updateFrom({ target, stage, columns }: Merge): Update {
  let update = updateTable([sql.raw(target).as(TARGET)]).from(sql.raw(stage).as(STAGE)) as unknown as Update;
  for (const { name } of columns) update = update.set(sql.id(name), sql.id(STAGE, name));
  return update;
}

/** Pairs a row of the target with the staged row that has its key. */
export function sameKey(key: Column[]): Predicate {
  return eb.and(key.map(({ name }) => eb(sql.id(TARGET, name), '=', sql.id(STAGE, name))));
}

function stagedValues(columns: Column[]): Aliased[] {
  return asFields(columns.map(({ name }) => sql.id(STAGE, name)));
}

/** Selects the key of one staged row that the target has already. */
export function firstDuplicateKey({ target, stage }: Merge, key: Column[]): Select {
  return selectFrom(sql.raw(stage).as(STAGE))
    .select(stagedValues(key))
    .innerJoin(sql.raw(target).as(TARGET), (join) => join.on(sameKey(key)))
    .limit(sql.lit(1));
}

/** Selects the staged rows whose key the target lacks. */
export function missingByKey({ target, stage, columns }: Merge, key: Column[]): Select {
  const existing = selectFrom(sql.raw(target).as(TARGET)).select(ONE).where(sameKey(key));
  return selectFrom(sql.raw(stage).as(STAGE))
    .select(stagedValues(columns))
    .where(eb.not(eb.exists(existing)));
}

/** Selects the staged rows to add where there is no key. Of duplicate rows, it gives those beyond the number that the target has. */
export function missingByValue({ target, stage, columns }: Merge, dialect: MergeDialect): Select {
  const digest = sql.raw(dialect.digest(columns));
  const numbered = selectFrom(stage)
    .select(columns.map(({ name }) => sql.id(name).as(name)))
    .select([digest.as('_subset_d'), sql`row_number() over (partition by ${digest})`.as('_subset_n')]);
  const existing = selectFrom(target)
    .select([digest.as('_subset_d'), eb.fn.countAll().as('_subset_n')])
    .groupBy(sql.lit(1));
  return selectFrom(numbered.as(STAGE))
    .select(stagedValues(columns))
    .where(sql.id(STAGE, '_subset_n'), '>', eb.fn.coalesce(sql.id(TARGET, '_subset_n'), sql.lit(0)))
    .leftJoin(existing.as(TARGET), (join) => join.on(sql.id(TARGET, '_subset_d'), '=', sql.id(STAGE, '_subset_d')));
}
