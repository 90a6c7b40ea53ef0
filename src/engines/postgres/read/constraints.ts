import { type Constraint, checksOf, type Exclusion } from '../../../model/constraint.js';
import type { Table } from '../../../model/schema.js';
import { textArray } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/** `place` is the table's position among those that were asked about. */
type Found<T> = T & { place: number };

function askedTables(tables: Table[]): string {
  const [schemas, names] = [tables.map(({ schema }) => schema), tables.map(({ name }) => name)];
  return `unnest(${textArray(schemas)}, ${textArray(names)}) WITH ORDINALITY asked (schema, name, place)
    JOIN pg_namespace n ON n.nspname = asked.schema JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = asked.name`;
}

/** This gives each column whose type is a domain, or an array of one. */
const domains = (asked: string): string => `SELECT place - 1 AS place, attname AS name
  FROM ${asked} JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 AND NOT attisdropped
    JOIN pg_type t ON t.oid = atttypid LEFT JOIN pg_type element ON element.oid = t.typelem
  WHERE 'd' IN (t.typtype, element.typtype) ORDER BY place, attnum`;

/** This gives the exclusion constraints, and the keys WITHOUT OVERLAPS, which work as they do. */
const exclusions = (asked: string): string => `SELECT place - 1 AS place, conname AS name,
    pg_get_expr(indpred, indrelid) AS "where",
    (SELECT json_agg(json_build_object('expression', pg_get_indexdef(conindid, part::int, false),
        'operator', format('OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname), 'isEquality', oprname = '=') ORDER BY part)
      FROM unnest(conexclop) WITH ORDINALITY used (oid, part) JOIN pg_operator USING (oid)) AS parts
  FROM ${asked} JOIN pg_constraint ON conrelid = c.oid JOIN pg_index ON indexrelid = conindid
  WHERE conexclop IS NOT NULL ORDER BY place, conname`;

/** Returns the domains, checks and exclusion constraints of some tables. A copy tests no row against a NOT VALID check. */
export async function readConstraints(session: PostgresSession, tables: Table[]): Promise<Constraint[]> {
  const asked = askedTables(tables);
  const constraints: Constraint[] = [];
  for (const { place, name } of await session.records<Found<{ name: string }>>(domains(asked))) {
    const table = tables[place];
    const column = table.columns.find((candidate) => candidate.name === name);
    if (column) constraints.push({ kind: 'domain', table, name: column.declared, column });
  }
  constraints.push(...checksOf(tables).filter(({ expression }) => !expression.endsWith(' NOT VALID')));
  for (const { place, name, parts, where } of await session.records<Found<Exclusion>>(exclusions(asked))) {
    constraints.push({ kind: 'exclusion', table: tables[place], name, parts, where: where ?? undefined });
  }
  return constraints;
}
