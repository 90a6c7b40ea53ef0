import { DataError } from '../model/errors.js';
import type { Breach, Extraction } from '../model/extraction.js';
import type { Table } from '../model/schema.js';
import type { TargetSchema } from './target-schema.js';

/** A portable schema has no domains or exclusion constraints, and only the checks that translate. */
function isCarried({ constraint }: Breach, { portable, tables }: TargetSchema): boolean {
  if (!portable) return true;
  const target = tables.get(constraint.table);
  const checks = (target && portable.checks.get(target)) ?? [];
  return constraint.kind === 'check' && checks.some(({ written }) => written === constraint.expression);
}

/** Stops a run whose masked values break a constraint that the output is known to have on one of these tables. */
export function refuseBreaches({ breaches = [] }: Extraction, targetSchema: TargetSchema, tables: Table[]): void {
  const ids = new Set(tables.map(({ id }) => id));
  const fatal = breaches.filter((breach) => ids.has(breach.constraint.table.id) && isCarried(breach, targetSchema));
  if (fatal.length > 0) throw new DataError(fatal.map(({ message }) => message).join('\n'));
}
