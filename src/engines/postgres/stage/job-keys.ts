import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import { keyOfName, type QualifiedName } from './qualified-names.js';
import type { DefinitionGraph } from './staged-definitions.js';

/** Jobs with this key keep their order. No table has it for its id. */
export const IN_ORDER = '';

/** Works out which tables a statement locks, as the keys that keep two jobs from waiting for each other's locks. */
export class JobKeys {
  /** This leads from the quoted name of each table and partition to the id of the whole table. */
  private readonly ids = new Map<string, string>();
  /** These tables inherit or are inherited from, so a statement on one may lock others. */
  private readonly related: Set<string>;
  private readonly partitioned: string[];

  constructor(
    { tables }: CreatePlan,
    private readonly graph: DefinitionGraph,
  ) {
    for (const table of tables) {
      for (const part of [table, ...(table.partitioning?.partitions ?? [])]) this.ids.set(keyOfName(part), table.id);
    }
    this.related = new Set(tables.flatMap(({ id, inherits = [] }) => (inherits.length > 0 ? [id, ...inherits] : [])));
    this.partitioned = tables.filter(({ partitioning }) => partitioning).map(({ id }) => id);
  }

  isTable(name: QualifiedName): boolean {
    return this.ids.has(keyOfName(name));
  }

  /** Returns the ids of the plan's tables that a definition names. */
  tablesNamedBy(definition: DdlStatement): string[] {
    return this.graph.mentionsOf(definition).flatMap((name) => this.ids.get(keyOfName(name)) ?? []);
  }

  ofTables(ids: string[]): string[] {
    return ids.some((id) => this.related.has(id)) ? [...ids, IN_ORDER] : ids;
  }

  ofDefinition(definition: DdlStatement): string[] {
    // Attaching one index to another names no table.
    return definition.kind === 'INDEX ATTACH' ? this.partitioned : this.ofTables(this.tablesNamedBy(definition));
  }
}
