import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import type { Table } from '../../../model/schema.js';
import { chunked } from '../../../util/chunked.js';
import { type DefinitionStep, stepsFor } from '../ddl/plan-statements.js';
import { lendSearchPath, type Suspension } from '../load/suspensions.js';
import { doBlock, quoter, textArray } from '../quoter.js';
import type { PostgresSession } from '../session.js';
import { keyOfName, type QualifiedName, relocated } from './qualified-names.js';
import { isSameType } from './same-type.js';
import type { DefinitionGraph } from './staged-definitions.js';
import type { StagingFacts } from './staging-facts.js';
import { createWorkSchema, movesHome, workSchemaName } from './work-schemas.js';

/** So many statements fit in the lock table of any server. */
export const BATCH_SIZE = 50;

/** The stage is a set of work schemas, one for each real one, where the new objects stand until the swap. */
export class Stage {
  /** These definitions have been carried out. */
  readonly made = new Set<DdlStatement>();
  /**
   * These old types are the same as the source's, and so stay. A new type has a new oid, which would fail every
   * prepared statement that returns a value of it.
   */
  readonly keptTypes: StagingFacts['types'] = [];
  /** This leads from each work schema to the real one. */
  readonly homes = new Map<string, string>();
  readonly searchPaths: Suspension;
  private readonly workSchemas = new Map<string, string>();
  private readonly staying: Set<string>;

  constructor(
    private readonly create: CreatePlan,
    readonly graph: DefinitionGraph,
    private readonly facts: StagingFacts,
  ) {
    this.staying = new Set(facts.staying.map(keyOfName));
    for (const namespace of create.namespaces) {
      const name = workSchemaName('new');
      this.workSchemas.set(namespace, name);
      this.homes.set(name, namespace);
    }
    this.searchPaths = lendSearchPath(`nspname = ANY (${textArray([...this.homes.keys()])})`);
  }

  /** Returns a name as it is on the stage. */
  nameOf(name: QualifiedName): string {
    return quoter.tableName(this.placeOf(name));
  }

  /** Returns a table as it is on the stage. */
  tableOf(table: Table): Table {
    const { partitioning } = table;
    const partitions = partitioning?.partitions.map((partition) => this.placeOf(partition)) ?? [];
    return { ...this.placeOf(table), partitioning: partitioning && { ...partitioning, partitions } };
  }

  /** Tells whether a definition would make its object on the stage, and not in a real schema. */
  holds(definition: DdlStatement): boolean {
    const [subject] = this.graph.mentionsOf(definition);
    return subject !== undefined && this.workSchemaOf(subject) !== undefined;
  }

  stepsFor(definitions: DdlStatement[]): DefinitionStep[] {
    return stepsFor(this.create, definitions, { place: (sql) => relocated(sql, (name) => this.workSchemaOf(name)) });
  }

  /** Makes the work schemas and the objects in them. `afterBatch` may commit. */
  async build(session: PostgresSession, definitions: DdlStatement[], afterBatch: () => Promise<void>): Promise<void> {
    const run = async (statements: string[]): Promise<void> => {
      for (const batch of chunked(statements, BATCH_SIZE)) {
        await session.execute(batch.join(';\n'));
        await afterBatch();
      }
    };
    const sqlOf = (some: DdlStatement[]): string[] => this.stepsFor(some).map(({ sql }) => sql);
    await run([...this.homes].map(([name, home]) => createWorkSchema(name, home)));
    const pending: DdlStatement[] = [];
    for (const definition of definitions) {
      pending.push(definition);
      const old = this.oldTypeFor(definition);
      if (!old) continue;
      // What comes after a type has to know whether the old one stays.
      await run(sqlOf(pending.splice(0)));
      await this.keepIfSame(session, old);
    }
    await run(sqlOf(pending));
    await session.execute(this.searchPaths.begin);
    for (const definition of definitions) this.made.add(definition);
  }

  /** Returns the statements that bring all staged objects to their real schemas. The search path must be empty. */
  async moves(session: PostgresSession): Promise<string[]> {
    // The source's comment, if it has one, comes with the other definitions.
    const comments = this.keptTypes.map((type) => `COMMENT ON TYPE ${keyOfName(type)} IS NULL`);
    return [...(await movesHome(session, this.homes)), ...comments];
  }

  /**
   * Returns a statement that gives these tables the owners of their old namesakes, if the user is a superuser. At the
   * swap that would take a lock on each of their indexes.
   */
  handOver(tables: Table[]): string {
    const parts = tables.flatMap((table) => [table, ...(table.partitioning?.partitions ?? [])]);
    const names = `${textArray(parts.map(keyOfName))}, ${textArray(parts.map((part) => this.nameOf(part)))}`;
    return doBlock(`DECLARE statement text;
BEGIN
  FOR statement IN SELECT format('ALTER TABLE %s OWNER TO %s', staged, relowner::regrole)
    FROM unnest(${names}) names (real, staged) JOIN pg_class c ON c.oid = to_regclass(real)
    WHERE current_setting('is_superuser')::boolean AND pg_get_userbyid(relowner) <> current_user
  LOOP EXECUTE statement; END LOOP;
END`);
  }

  private oldTypeFor(definition: DdlStatement): StagingFacts['types'][number] | undefined {
    if (definition.kind !== 'TYPE' && definition.kind !== 'DOMAIN') return undefined;
    return this.facts.types.find((type) => keyOfName(type) === this.graph.subjectOf(definition));
  }

  private async keepIfSame(session: PostgresSession, old: StagingFacts['types'][number]): Promise<void> {
    if (!(await isSameType(session, old.oid, this.nameOf(old)))) return;
    await session.execute(`DROP TYPE ${this.nameOf(old)}`);
    this.keptTypes.push(old);
    this.staying.add(keyOfName(old));
  }

  private workSchemaOf(name: QualifiedName): string | undefined {
    return this.staying.has(keyOfName(name)) ? undefined : this.workSchemas.get(name.schema);
  }

  private placeOf<Named extends QualifiedName>(named: Named): Named {
    return { ...named, schema: this.workSchemaOf(named) ?? named.schema };
  }
}
