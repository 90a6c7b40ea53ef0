import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Column, Schema, Table } from '../model/schema.js';
import type { SchemaMapping, TargetSchema } from '../translate/target-schema.js';
import { didYouMean } from '../util/did-you-mean.js';
import { matching } from '../util/matching.js';

function only<T>(found: T[]): T | undefined {
  return found.length === 1 ? found[0] : undefined;
}

/** The destination's own tables and columns for those of the source, matched by name, and what does not match. */
export function matchExisting(
  extraction: Extraction,
  targetSchema: TargetSchema,
  destination: Schema,
  engine: Engine,
): SchemaMapping & { mistakes: string[] } {
  const found: SchemaMapping & { mistakes: string[] } = { tables: new Map(), columns: new Map(), mistakes: [] };
  for (const { table, columns, expectedRows } of extraction.tables) {
    const wanted = targetSchema.tables.get(table) ?? table;
    const near = destination.tables.filter(({ schema }) => !engine.defaultSchema || schema === wanted.schema);
    const existing = only(matching(near, wanted.name, ({ name }) => [name]));
    if (!existing) continue;
    const own: Table = { ...existing, id: table.id };
    found.tables.set(table, own);
    const mistake = (text: string): void => void (expectedRows === 0 || found.mistakes.push(`destination: ${text}`));

    const filled = new Set<Column>();
    for (const column of columns) {
      const { name } = targetSchema.columns.get(column) ?? column;
      const match = only(matching(own.columns, name, (candidate) => [candidate.name]));
      if (match) {
        found.columns.set(column, match);
        filled.add(match);
      } else if (!column.generated) {
        const hint = didYouMean(
          name,
          own.columns.map((candidate) => candidate.name),
        );
        mistake(
          `${table.id} has no column "${name}", whose values would be lost.${hint} Add it, or list it in exclude_columns.`,
        );
      }
    }
    for (const column of own.columns) {
      const optional = column.nullable || column.default !== undefined || column.generated || column.autoIncrement;
      if (!filled.has(column) && !optional) {
        mistake(`${table.id}.${column.name} is NOT NULL without a default, and the source has no value for it.`);
      }
    }
  }
  return found;
}
