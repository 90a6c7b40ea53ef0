import type { Engine } from '../model/engine.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { Column, Schema, Table } from '../model/schema.js';
import type { SchemaMapping } from '../translate/target-schema.js';
import { didYouMean } from '../util/did-you-mean.js';
import { matching } from '../util/matching.js';

/**
 * This maps the source's tables and columns to those that the destination has already. Each matched table is a copy
 * of the destination's under the source's id, by which messages and the report know it.
 */
export interface ExistingMatch extends SchemaMapping {
  /** This leads from each of those copies back to the table in the destination's schema. */
  originals: Map<Table, Table>;
  mistakes: string[];
  /** These name the source's generated keys that the destination's tables lack, and are filled without. */
  droppedKeys: string[];
}

/** Returns the destination's tables that a name could mean. Schemas count only on an engine that has them. */
export function tablesNamed(wanted: Pick<Table, 'schema' | 'name'>, tables: Table[], engine: Engine): Table[] {
  const inSchema = tables.filter(({ schema }) => !engine.defaultSchema || schema === wanted.schema);
  return matching(inSchema, wanted.name, ({ name }) => [name]);
}

function only<T>(found: T[]): T | undefined {
  return found.length === 1 ? found[0] : undefined;
}

function needsValue(column: Column): boolean {
  return !column.nullable && column.default === undefined && !column.generated && !column.autoIncrement;
}

function matchColumns(
  { table, columns }: TableData,
  existing: Table,
  target: SchemaMapping,
): Pick<ExistingMatch, 'columns' | 'mistakes'> {
  const matched = new Map<Column, Column>();
  const mistakes: string[] = [];
  for (const column of columns) {
    const { name } = target.columns.get(column) ?? column;
    const match = only(matching(existing.columns, name, (candidate) => [candidate.name]));
    if (match) {
      matched.set(column, match);
    } else if (!column.generated && !column.generatedKey) {
      const names = existing.columns.map((candidate) => candidate.name);
      mistakes.push(
        `destination: ${table.id} has no column "${name}", whose values would be lost.${didYouMean(name, names)} ` +
          'Add it, or list it in exclude_columns.',
      );
    }
  }
  const filled = new Set(matched.values());
  for (const { name } of existing.columns.filter((column) => needsValue(column) && !filled.has(column))) {
    mistakes.push(
      `destination: ${table.id}.${name} is NOT NULL without a default, and the source has no value for it.`,
    );
  }
  return { columns: matched, mistakes };
}

/** Finds the destination's own tables and columns for those of the source, by the names that `target` gives them. */
export function matchExisting(
  extraction: Extraction,
  target: SchemaMapping,
  destination: { tables: Schema['tables']; engine: Engine },
): ExistingMatch {
  const found: ExistingMatch = {
    tables: new Map(),
    columns: new Map(),
    originals: new Map(),
    mistakes: [],
    droppedKeys: [],
  };
  for (const data of extraction.tables) {
    const wanted = target.tables.get(data.table) ?? data.table;
    const existing = only(tablesNamed(wanted, destination.tables, destination.engine));
    if (!existing) continue;
    const underSourceId: Table = { ...existing, id: data.table.id };
    found.tables.set(data.table, underSourceId);
    found.originals.set(underSourceId, existing);

    const { columns, mistakes } = matchColumns(data, existing, target);
    for (const [column, match] of columns) found.columns.set(column, match);
    // A table that gets no rows loses no values and needs none.
    if (data.expectedRows === 0) continue;
    found.mistakes.push(...mistakes);
    const dropped = data.columns.filter((column) => column.generatedKey && !columns.has(column));
    found.droppedKeys.push(...dropped.map(({ name }) => `${data.table.id}.${name}`));
  }
  return found;
}
