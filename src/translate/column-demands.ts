import type { ColumnRole } from '../model/engine.js';
import { joinedColumns, type Link } from '../model/link.js';
import { type Column, columnsNamed, type Table, uniqueKeys, type ValueType } from '../model/schema.js';

/** A type that holds every value of both, as the two ends of a link need one type. The first is the parent's. */
function wider(a: ValueType, b: ValueType): ValueType {
  const larger = (x?: number, y?: number): number | undefined =>
    x === undefined || y === undefined ? undefined : Math.max(x, y);
  if (a.kind === 'integer' && b.kind === 'integer') {
    if (!a.unsigned === !b.unsigned) return a.bits >= b.bits ? a : b;
    return {
      kind: 'integer',
      bits: Math.min(64, Math.max(...[a, b].map(({ bits, unsigned }) => (unsigned ? bits * 2 : bits)))),
    };
  }
  if (a.kind === 'decimal' && b.kind === 'decimal') {
    const scale = Math.max(a.scale ?? 0, b.scale ?? 0);
    const [x, y] = [a, b].map((type) => type.precision && type.precision - (type.scale ?? 0) + scale);
    return { ...a, scale, precision: larger(x, y) };
  }
  if (a.kind === 'text' && b.kind === 'text') return { ...a, length: larger(a.length, b.length) };
  if (a.kind === 'bytes' && b.kind === 'bytes') return { kind: 'bytes', length: larger(a.length, b.length) };
  if (a.kind === 'timestamp' && b.kind === 'timestamp') return a.precision >= b.precision ? a : b;
  return a.kind === 'any' ? b : a;
}

interface Demand {
  type: ValueType;
  role: ColumnRole;
  /** A column that exists in the destination and is linked to this one, whose type it must share. */
  like?: Column;
}

/** What each column has to hold, and how it is used. Linked columns get the same answer. */
export function demandsOf(tables: Table[], links: Link[], existing: Map<Column, Column>): (column: Column) => Demand {
  const widths = new Map<Column, number>();
  const keys = [
    ...tables.flatMap((table) => uniqueKeys(table).map((names) => columnsNamed(table, names))),
    ...links.flatMap((link) => [link.columns, link.parentColumns]),
  ];
  for (const key of keys) for (const column of key) widths.set(column, Math.max(widths.get(column) ?? 0, key.length));
  const joined = joinedColumns(links);
  const children = new Set(links.flatMap((link) => link.columns));
  const known = new Map<Column[], Demand>();
  return (column) => {
    const group = joined.get(column) ?? [column];
    const parentsFirst = (): Column[] => group.toSorted((a, b) => Number(children.has(a)) - Number(children.has(b)));
    const demand = known.get(group) ?? {
      type: parentsFirst()
        .map(({ type }) => type)
        .reduce(wider),
      like: group.map((member) => existing.get(member)).find(Boolean),
      role: {
        keyWidth: Math.max(...group.map((member) => widths.get(member) ?? 0)),
        counter: group.some((member) => member.autoIncrement),
      },
    };
    known.set(group, demand);
    return demand;
  };
}
