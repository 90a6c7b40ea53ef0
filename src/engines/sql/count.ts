import { DefaultQueryCompiler, sql } from 'kysely';
import type { Link } from '../../model/link.js';
import { compile, eb, ONE, ROW_COUNT, type Select, selectFrom } from './builder.js';

/** Leaves names unquoted. That suits every engine, as long as the names are our own. */
class UnquotedCompiler extends DefaultQueryCompiler {
  protected override getLeftIdentifierWrapper(): string {
    return '';
  }

  protected override getRightIdentifierWrapper(): string {
    return '';
  }
}

/** Counts the rows of a table that is given as SQL, and stops reading at `atMost`. */
export function rowCount(relation: string, atMost?: number): Select {
  if (atMost === undefined) return selectFrom(relation).select(ROW_COUNT);
  const rows = selectFrom(relation).select(ONE).limit(sql.lit(atMost));
  return selectFrom(rows.as('counted')).select(ROW_COUNT);
}

/** Returns `rowCount` as SQL that any engine runs. */
export function countUpTo(relation: string, atMost?: number): string {
  return compile(rowCount(relation, atMost), new UnquotedCompiler()).text;
}

/** Counts the distinct foreign-key values of a link that have no parent row. Both tables are given as SQL. */
export function danglingCount({ columns, parentColumns }: Link, tables: { child: string; parent: string }): Select {
  const values = selectFrom(tables.child)
    .distinct()
    .select([...new Set(columns)].map(({ name }) => sql.id(name).as(name)))
    .where(eb.and(columns.map(({ name }) => eb(sql.id(name), 'is not', null))));
  const matches = columns.map(({ name }, at) => eb(sql.id('p', parentColumns[at].name), '=', sql.id('c', name)));
  const parents = selectFrom(sql.raw(tables.parent).as('p')).select(ONE).where(eb.and(matches));
  return selectFrom(values.as('c'))
    .select(ROW_COUNT)
    .where(eb.not(eb.exists(parents)));
}
