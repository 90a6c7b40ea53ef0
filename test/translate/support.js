import { loadEngine } from '../../dist/engines/index.js';

export const postgres = await loadEngine('postgres');
export const mysql = await loadEngine('mysql');
export const sqlite = await loadEngine('sqlite');

/** Returns a column of the given type. A string stands for a type that has only a kind. */
export function column(typeOrKind, rest = {}) {
  const type = typeof typeOrKind === 'string' ? { kind: typeOrKind } : typeOrKind;
  return { name: 'value', type, declared: type.kind, nullable: true, exact: true, ...rest };
}

export function table(name, columns, rest = {}) {
  return { id: name, schema: 'public', name, columns, primaryKey: [], indexes: [], checks: [], ...rest };
}

export const integer = (bits, unsigned) => ({ kind: 'integer', bits, unsigned });
export const decimal = (precision, scale) => ({ kind: 'decimal', precision, scale });
export const timestamp = (precision, rest) => ({ kind: 'timestamp', precision, ...rest });
