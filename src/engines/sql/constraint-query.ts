import type { Constraint, Exclusion, TrialRows } from '../../model/constraint.js';
import type { Dialect } from './dialect.js';

/** Returns the rows for a FROM clause, under their table's name and with their generated columns. */
function relationOf({ table }: Constraint, { columns, generated, rows }: TrialRows, dialect: Dialect): string {
  const name = dialect.quote(table.name);
  let relation = `(${dialect.literalRows(columns, rows)}) AS ${name}`;
  for (const column of generated) {
    relation = `(SELECT ${name}.*, (${column.generated}\n) AS ${dialect.quote(column.name)} FROM ${relation}) AS ${name}`;
  }
  return relation;
}

function conflictQuery({ parts, where = 'true' }: Exclusion, relation: string): string {
  const values = parts.map(({ expression }, at) => `(${expression}) AS part${at}`);
  const conflicts = parts.map(({ operator }, at) => `a.part${at} ${operator} b.part${at}`);
  return `WITH tried AS (SELECT row_number() OVER () AS place, ${values.join(', ')} FROM ${relation} WHERE ${where})
    SELECT 1 FROM tried a JOIN tried b ON a.place < b.place AND ${conflicts.join(' AND ')} LIMIT 1`;
}

/** Returns a query that reads no table, and that gives a row or fails if some of the given rows break a constraint. */
export function constraintQuery(constraint: Constraint, trial: TrialRows, dialect: Dialect): string {
  const relation = relationOf(constraint, trial, dialect);
  if (constraint.kind === 'exclusion') return conflictQuery(constraint, relation);
  // The line break ends a trailing comment. As in a table, a check that gives NULL is met.
  if (constraint.kind === 'check') return `SELECT 1 FROM ${relation} WHERE NOT (${constraint.expression}\n) LIMIT 1`;
  const { name, declared } = constraint.column;
  return `SELECT 1 FROM ${relation} HAVING count(CAST(${dialect.quote(name)} AS ${declared})) < 0`;
}
