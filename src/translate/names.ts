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

export type Placing = Map<Table, Pick<Table, 'schema' | 'name'>>;

/**
 * Where each table goes. On an engine with one schema to a database, a table from outside the source's default schema
 * becomes `schema_table`, after the others have had first pick of the names.
 */
export function placeTables(source: Schema, engine: Engine, pool = new NamePool(engine)): Placing {
  const isHome = (table: Table): boolean => table.schema === source.defaultSchema;
  const same = source.engine === engine.name;
  const ordered = source.tables.toSorted((a, b) => Number(isHome(b)) - Number(isHome(a)));
  return new Map(
    ordered.map((table) => {
      const name = pool.take(isHome(table) ? table.name : `${table.schema}_${table.name}`);
      if (same && (isHome(table) || engine.defaultSchema)) return [table, { schema: table.schema, name: table.name }];
      return [table, { schema: engine.defaultSchema ?? source.defaultSchema, name }];
    }),
  );
}
