import { tokenize } from '../../codec/sql-lexer.js';
import { listAt, textIn } from '../../codec/sql-tokens.js';
import type { Index } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import type { SqliteSession } from './connect.js';

export interface SqliteIndex {
  index: Index;
  isPrimary: boolean;
  /** The primary key or a UNIQUE constraint made it, and not CREATE INDEX. */
  isConstraint: boolean;
  /** These are the collations of the parts, in upper case. */
  collations: string[];
}

/** This describes one column or expression of an index, and repeats the facts about the whole index. */
interface Part {
  index: string;
  unique: number;
  /** This is `c` for CREATE INDEX, `u` for a UNIQUE constraint, and `pk` for the primary key. */
  origin: string;
  partial: number;
  /** The name is null for an expression. */
  name: string | null;
  desc: number;
  coll: string;
  sql: string | null;
}

function describeIndex(table: string, parts: Part[]): SqliteIndex {
  const names = parts.map((part) => part.name);
  const firstExpression = names.includes(null) ? names.indexOf(null) : names.length;
  const columns = names.slice(0, firstExpression).map(String);
  const { unique, origin, partial, index: name } = parts[0];
  const sql = parts.find((part) => part.sql)?.sql ?? undefined;
  const index: Index = {
    name: origin === 'c' ? name : `${table}_${columns.join('_')}_key`,
    columns,
    unique: unique === 1,
    descending: parts.map((part) => part.desc === 1),
  };
  if (sql) {
    index.special = 'expression';
    index.expression = textIn(sql, listAt(tokenize(sql, 'sqlite'), 0).items.flat());
  }
  if (partial) index.special = 'partial';
  return {
    index,
    isPrimary: origin === 'pk',
    isConstraint: origin !== 'c',
    collations: parts.map((part) => part.coll.toUpperCase()),
  };
}

/** Reads a table's indexes, including those that its keys and constraints make. */
export function readIndexes(session: SqliteSession, table: string): SqliteIndex[] {
  const parts = session.records<Part>(
    `SELECT list.name AS "index", list."unique", origin, partial, part.name, part.desc, part.coll,
       CASE WHEN part.name IS NULL THEN (SELECT sql FROM main.sqlite_master WHERE type = 'index' AND name = list.name) END AS sql
     FROM pragma_index_list(?, 'main') list, pragma_index_xinfo(list.name, 'main') part
     WHERE part.key ORDER BY list.name, seqno`,
    table,
  );
  return [...groupBy(parts, (part) => part.index).values()].map((own) => describeIndex(table, own));
}
