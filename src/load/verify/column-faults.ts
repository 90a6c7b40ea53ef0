import type { Column, Schema, ValueType } from '../../model/schema.js';
import type { Comparison } from './difference.js';
import { sameExpression } from './same-expression.js';

/** An engine uses these kinds for values that it has no proper type for. */
const CATCH_ALL_KINDS = ['text', 'other', 'any'];

/** Returns the bounds of a type, by name. An absent bound is no bound. */
function boundsOf(type: ValueType): Record<string, number | undefined> {
  switch (type.kind) {
    case 'integer':
      return { positiveBits: type.unsigned ? type.bits : type.bits - 1, negativeBits: type.unsigned ? 0 : type.bits };
    case 'decimal':
      return type.loose ? {} : { precision: type.precision, scale: type.scale };
    case 'float':
      return { bits: type.bits };
    case 'text':
    case 'bytes':
    case 'bits':
      return { length: type.length };
    case 'time':
    case 'timestamp':
      return { precision: type.precision };
    default:
      return {};
  }
}

function holdsEveryValue(found: ValueType, meant: ValueType): boolean {
  if (found.kind !== meant.kind) return CATCH_ALL_KINDS.includes(found.kind) || CATCH_ALL_KINDS.includes(meant.kind);
  if (found.kind === 'enum' && meant.kind === 'enum') {
    return meant.labels.every((label) => found.labels.includes(label));
  }
  const needed = boundsOf(meant);
  return Object.entries(boundsOf(found)).every(([name, bound]) => bound === undefined || bound >= (needed[name] ?? 0));
}

/** Newer servers print no display width, and call utf8 by its full name. */
function withoutAliases(name = ''): string {
  return name.replace(/^(\w*int|year)\(\d+\)/, '$1').replace(/^utf8_/, 'utf8mb3_');
}

function verbatimFaults(meant: Column, found: Column, schema: Schema): string[] {
  const faults: string[] = [];
  if (withoutAliases(meant.declared) !== withoutAliases(found.declared)) {
    faults.push(`is ${found.declared}, not ${meant.declared}`);
  }
  if (withoutAliases(meant.collation) !== withoutAliases(found.collation)) faults.push('has another collation');
  if (!sameExpression(meant.default, found.default, schema)) faults.push('has another default');
  if (!sameExpression(meant.generated, found.generated, schema)) faults.push('is generated in another way');
  if (!sameExpression(meant.onUpdate, found.onUpdate, schema)) faults.push('has another ON UPDATE');
  return faults;
}

function structuralFaults(meant: Column, found: Column): string[] {
  const faults: string[] = [];
  if (!holdsEveryValue(found.type, meant.type)) faults.push(`is ${found.declared}, not ${meant.declared}`);
  if (meant.default !== undefined && found.default === undefined) faults.push('has no default');
  if (meant.generated && !found.generated) faults.push('is not generated');
  if (Boolean(meant.onUpdate) !== Boolean(found.onUpdate)) faults.push('has another ON UPDATE');
  return faults;
}

function counterFaults(meant: Column, found: Column): string[] {
  if (meant.autoIncrement && !found.autoIncrement) return ['does not count up by itself'];
  if (meant.nextValue === undefined || found.nextValue === undefined) return [];
  // A counter that runs downwards stands below zero, so its distance from zero tells how far it has come.
  const distance = (digits: string): bigint => BigInt(digits.replace('-', ''));
  if (distance(found.nextValue) >= distance(meant.nextValue)) return [];
  return [`counts on from ${found.nextValue}, not from ${meant.nextValue}`];
}

/** Says how a column of the destination differs from what was meant, as clauses that follow its name. */
export function columnFaults(
  meant: Column,
  found: Column,
  { comparison, schema }: { comparison: Comparison; schema: Schema },
): string[] {
  const faults = comparison === 'verbatim' ? verbatimFaults(meant, found, schema) : structuralFaults(meant, found);
  if (meant.nullable !== found.nullable) faults.push(found.nullable ? 'allows NULL' : 'is NOT NULL');
  return [...faults, ...counterFaults(meant, found)];
}
