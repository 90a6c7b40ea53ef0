import type { Context } from '../model/context.js';
import type { Link } from '../model/link.js';
import { type Column, keyOf, type Schema, type Table } from '../model/schema.js';
import { withInputs } from './column-inputs.js';
import type { NamedColumn, NameResolver } from './name-resolver.js';

/** Returns the generated columns that would carry an excluded value out, each with the excluded columns that it reads. */
function derivedColumns(table: Table, excluded: Set<Column>, schema: Schema): Map<Column, Column[]> {
  const derived = new Map<Column, Column[]>();
  for (const column of table.columns) {
    if (column.generated === undefined || excluded.has(column)) continue;
    const inputs = withInputs([column], table, schema).filter((input) => excluded.has(input));
    if (inputs.length > 0) derived.set(column, inputs);
  }
  return derived;
}

/** Returns why a column cannot be left out, or undefined if it can. */
function obstacleTo({ table, column }: NamedColumn, excluded: Set<Column>): string | undefined {
  const fillsItself = column.nullable || column.default !== undefined || column.generated || column.autoIncrement;
  if (!fillsItself) return 'is NOT NULL and has no default';
  const leavesNothing = table.columns.every((other) => other.generated || excluded.has(other));
  return leavesNothing ? 'leaves its table without a column to copy' : undefined;
}

/** Returns the columns of `exclude_columns`, and the generated ones that are computed from them. */
export function findUnreadColumns(
  patterns: string[],
  links: Link[],
  { names, context }: { names: NameResolver; context: Context },
): Set<Column> {
  const linked = new Set(links.flatMap((link) => [...link.columns, ...link.parentColumns]));
  const isKey = (table: Table, column: Column): boolean => linked.has(column) || keyOf(table).includes(column);
  const found = patterns.flatMap((pattern) => names.anyColumns(pattern, 'exclude_columns'));
  const excluded = new Set(found.map(({ column }) => column));
  for (const named of found) {
    const { table, column } = named;
    const obstacle = isKey(table, column) ? 'is part of a key or a link' : obstacleTo(named, excluded);
    if (obstacle) names.mistakes.push(`exclude_columns: ${table.id}.${column.name} ${obstacle}. Mask it instead.`);
  }

  const unread = new Set(excluded);
  for (const table of new Set(found.map(({ table }) => table))) {
    for (const [column, inputs] of derivedColumns(table, excluded, names.schema)) {
      const sources = inputs.map(({ name }) => name).join(', ');
      const fact = `${table.id}.${column.name} is computed from the excluded ${sources}`;
      unread.add(column);
      if (isKey(table, column)) {
        names.mistakes.push(
          `exclude_columns: ${fact}, and is part of a key or a link, so it cannot be left out with it. ` +
            `Keep ${sources}, or put ${table.id} in excluded_tables.`,
        );
      } else {
        context.notice(`${fact}, so its values are left out. A copy that keeps its expression computes them anew.`);
      }
    }
  }
  return unread;
}
