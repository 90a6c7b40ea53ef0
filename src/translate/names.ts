import type { Engine } from '../model/engine.js';
import type { Schema, Table } from '../model/schema.js';

/** Hands out names that fit an engine, and that differ by more than letter case. */
export class NamePool {
  private readonly taken = new Set<string>();

  constructor(private readonly engine: Pick<Engine, 'nameLength' | 'forbiddenInNames'>) {}

  take(wanted: string): string {
    const { nameLength, forbiddenInNames } = this.engine;
    const allowed = forbiddenInNames ? wanted.replace(forbiddenInNames, '_') : wanted;
    for (let attempt = 1; ; attempt++) {
      const suffix = attempt === 1 ? '' : `_${attempt}`;
      const letters = [...allowed.trimEnd()];
      while (Buffer.byteLength(letters.join('') + suffix) > nameLength) letters.pop();
      const name = letters.join('') + suffix;
      if (this.taken.has(name.toLowerCase())) continue;
      this.taken.add(name.toLowerCase());
      return name;
    }
  }
}

type TablePlaces = Map<Table, Pick<Table, 'schema' | 'name'>>;

/**
 * Returns where each table goes. On an engine with one schema to a database, a table from outside the source's default schema
 * becomes `schema_table`, after the others have had first pick of the names.
 */
export function placeTables(source: Schema, engine: Engine, pool = new NamePool(engine)): TablePlaces {
  const inDefaultSchema = (table: Table): boolean => table.schema === source.defaultSchema;
  const isSameEngine = source.engine === engine.name;
  const ordered = source.tables.toSorted((a, b) => Number(inDefaultSchema(b)) - Number(inDefaultSchema(a)));
  const places: TablePlaces = new Map();
  for (const table of ordered) {
    const name = pool.take(inDefaultSchema(table) ? table.name : `${table.schema}_${table.name}`);
    const keepsPlace = isSameEngine && (inDefaultSchema(table) || engine.defaultSchema);
    if (keepsPlace) places.set(table, { schema: table.schema, name: table.name });
    else places.set(table, { schema: engine.defaultSchema ?? source.defaultSchema, name });
  }
  return places;
}
