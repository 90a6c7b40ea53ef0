import type { Column, Table } from './schema.js';
import type { Row } from './values.js';

interface Named {
  table: Table;
  name: string;
}

/** This is a CHECK on a table. */
export interface Check extends Named {
  kind: 'check';
  expression: string;
}

/** The column's type is a domain, or an array of one, and so has checks of its own. */
export interface Domain extends Named {
  kind: 'domain';
  column: Column;
}

/** No two rows that pass `where` may be such that each part's operator holds between them. */
export interface Exclusion extends Named {
  kind: 'exclusion';
  parts: { expression: string; operator: string; isEquality: boolean }[];
  where?: string;
}

/** These constraints hold SQL of their engine, so only that engine can tell whether a new value meets them. */
export type Constraint = Check | Domain | Exclusion;

/** These rows are not in any table. They have `columns`, from which the `generated` ones are computed in turn. */
export interface TrialRows {
  columns: Column[];
  generated: Column[];
  rows: Row[];
}

/** Tells whether a column's character set has a character. */
export type Repertoire = (character: string) => boolean;

export function describeConstraint({ kind, name }: Constraint): string {
  return `the ${kind === 'exclusion' ? 'exclusion constraint' : kind} ${name}`;
}

export function checksOf(tables: Table[]): Check[] {
  return tables.flatMap((table) => table.checks.map((check): Check => ({ kind: 'check', table, ...check })));
}
