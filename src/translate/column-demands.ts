import type { ColumnRole } from '../model/engine.js';
import { joinedColumns, type Link } from '../model/link.js';
import { type Column, columnsNamed, type Table, uniqueKeys, type ValueType } from '../model/schema.js';
import type { TypeOf } from './fitters/fitter.js';

/** A demand says what a column of the copy has to hold, and how it is used. */
export interface ColumnDemand {
  type: ValueType;
  role: ColumnRole;
  /** This column exists in the destination and is linked to the new one, which must share its type. */
  like?: Column;
}

/** Returns the larger of two limits, where undefined stands for no limit. */
function largerLimit(a: number | undefined, b: number | undefined): number | undefined {
  return a === undefined || b === undefined ? undefined : Math.max(a, b);
}

function widerInteger(a: TypeOf<'integer'>, b: TypeOf<'integer'>): ValueType {
  if (!a.unsigned === !b.unsigned) return a.bits >= b.bits ? a : b;
  const signedBits = ({ bits, unsigned }: TypeOf<'integer'>): number => (unsigned ? bits * 2 : bits);
  return { kind: 'integer', bits: Math.min(64, Math.max(signedBits(a), signedBits(b))) };
}

function widerDecimal(a: TypeOf<'decimal'>, b: TypeOf<'decimal'>): ValueType {
  const scale = Math.max(a.scale ?? 0, b.scale ?? 0);
  const precisionAtScale = (type: TypeOf<'decimal'>): number | undefined =>
    type.precision && type.precision - (type.scale ?? 0) + scale;
  return { ...a, scale, precision: largerLimit(precisionAtScale(a), precisionAtScale(b)) };
}

/** Returns a type that holds every value of both, as the two ends of a link need one type. The first is the parent's. */
function wider(a: ValueType, b: ValueType): ValueType {
  if (a.kind === 'integer' && b.kind === 'integer') return widerInteger(a, b);
  if (a.kind === 'decimal' && b.kind === 'decimal') return widerDecimal(a, b);
  if (a.kind === 'text' && b.kind === 'text') return { ...a, length: largerLimit(a.length, b.length) };
  if (a.kind === 'bytes' && b.kind === 'bytes') return { kind: 'bytes', length: largerLimit(a.length, b.length) };
  if (a.kind === 'timestamp' && b.kind === 'timestamp') return a.precision >= b.precision ? a : b;
  return a.kind === 'any' ? b : a;
}

/** Returns, for each column of a key or a link, how many columns the widest of those has. */
function keyWidths(tables: Table[], links: Link[]): Map<Column, number> {
  const unique = tables.flatMap((table) => uniqueKeys(table).map((names) => columnsNamed(table, names)));
  const linkEnds = links.flatMap((link) => [link.columns, link.parentColumns]);
  const widths = new Map<Column, number>();
  for (const key of unique.concat(linkEnds)) {
    for (const column of key) widths.set(column, Math.max(widths.get(column) ?? 0, key.length));
  }
  return widths;
}

/** Returns a function that gives each column's demand. Linked columns get the same one. */
export function columnDemands(
  tables: Table[],
  links: Link[],
  existing: Map<Column, Column>,
): (column: Column) => ColumnDemand {
  const widths = keyWidths(tables, links);
  const joined = joinedColumns(links);
  const children = new Set(links.flatMap((link) => link.columns));
  const demandOf = (group: Column[]): ColumnDemand => {
    const parentsFirst = group.toSorted((a, b) => Number(children.has(a)) - Number(children.has(b)));
    return {
      type: parentsFirst.map(({ type }) => type).reduce(wider),
      like: group.map((member) => existing.get(member)).find(Boolean),
      role: {
        keyWidth: Math.max(...group.map((member) => widths.get(member) ?? 0)),
        counter: group.some((member) => member.autoIncrement),
      },
    };
  };
  const known = new Map<Column[], ColumnDemand>();
  return (column) => {
    const group = joined.get(column) ?? [column];
    const demand = known.get(group) ?? demandOf(group);
    known.set(group, demand);
    return demand;
  };
}
