import type { LoadPlan } from '../model/destination.js';
import type { Engine } from '../model/engine.js';
import { throwIfAny } from '../model/errors.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { LoadSettings } from '../model/job.js';
import { type Link, linksOf } from '../model/link.js';
import type { Column, Schema, Table } from '../model/schema.js';
import { createPlanOf, type SchemaMapping, type TargetSchema } from '../translate/target-schema.js';
import { type ExistingMatch, matchExisting } from './match-existing.js';
import { hasUserSql } from './user-sql.js';

/**
 * The mode says what becomes of the destination's contents.
 *
 * - `create`: It has no tables, or under `schema: existing` no rows in the way.
 * - `replace` and `merge`: These are as in `on_existing`.
 * - `clear`: Every table stays, and loses its rows first.
 */
export type LoadMode = 'create' | 'replace' | 'merge' | 'clear';

export interface LoadInputs {
  extraction: Extraction;
  targetSchema: TargetSchema;
  /** This is what the destination holds before the load. */
  destination: Schema;
  hostSchemas: string[];
  excludedSchemas: string[];
  engine: Engine;
  settings: LoadSettings;
}

export interface PlannedLoad {
  plan: LoadPlan;
  /** This leads from the source's tables and columns to those that get their rows. */
  mapping: SchemaMapping;
  /** These constraints have to hold when the load ends. */
  links: Link[];
  /** The host's schemas lack these tables, which get no rows. */
  leftOut: Table[];
  droppedKeys: ExistingMatch['droppedKeys'];
}

function getsRows({ expectedRows }: TableData): boolean {
  return expectedRows !== 0;
}

/** Returns a mistake for each table that a load cannot safely write. */
function unwritableTableMistakes(tables: Table[]): string[] {
  const mistakes: string[] = [];
  for (const { id, foreign, nonTransactional } of tables) {
    if (foreign) {
      mistakes.push(
        `destination: ${id} keeps rows on another server, which is never written. Replace the destination.`,
      );
    } else if (nonTransactional) {
      mistakes.push(
        `destination: ${id} has no transactions, so a failed load could not be undone. Convert it, or replace the destination.`,
      );
    }
  }
  return mistakes;
}

class LoadPlanner {
  /** Under `schema: existing`, the tables belong to the user's migrations, so none is created or dropped. */
  private readonly keepsSchema: boolean;
  private readonly dropsTables: boolean;
  private readonly existing: ExistingMatch;
  /** The destination lacks these tables, or will once it has been replaced. */
  private readonly missing: TableData[];

  constructor(
    private readonly mode: LoadMode,
    private readonly inputs: LoadInputs,
  ) {
    const { extraction, targetSchema, destination, engine, settings } = inputs;
    this.keepsSchema = settings.schema === 'existing';
    this.dropsTables = mode === 'replace' && !this.keepsSchema;
    const tables = destination.tables.filter((table) => !this.dropsTables || this.isHosted(table));
    this.existing = matchExisting(extraction, targetSchema, { tables, engine });
    this.missing = extraction.tables.filter(({ table }) => !this.existing.tables.has(table));
  }

  plan(): PlannedLoad {
    const { extraction, targetSchema, settings } = this.inputs;
    const empty = this.tablesToEmpty();
    const reuse = [...new Set([...this.existingTablesFor(extraction.tables.filter(getsRows)), ...empty])];
    throwIfAny([...this.existing.mistakes, ...this.missingTableMistakes(), ...unwritableTableMistakes(reuse)]);

    const withOrphans = [...extraction.links].filter(([, state]) => state.dangling === 'orphans').map(([link]) => link);
    const tables = this.tablesToCreate();
    const hosted = [...targetSchema.tables.values()].filter((table) => this.isHosted(table));
    const makesSchema = this.dropsTables || tables.length > 0;
    const create = createPlanOf(targetSchema, tables, withOrphans, settings.constraints, makesSchema ? hosted : []);
    const atRisk = this.existingLinksAtRisk(reuse, empty);
    const dangling = atRisk.filter((link) => !settings.constraints || this.getsOrphans(link, withOrphans));
    const plan: LoadPlan = {
      replace: this.dropsTables,
      create,
      reuse,
      empty,
      dangling,
      hasUserSql: hasUserSql(settings),
      allowTriggers: settings.allowTriggers,
      onDuplicate: settings.onDuplicate,
    };
    const newLinks = create.links.filter((link) => !create.dangling.has(link));
    const existingLinks = atRisk.filter((link) => !dangling.includes(link));
    const leftOut = makesSchema ? this.targetsOf(this.missing).filter((table) => this.isHosted(table)) : [];
    const { droppedKeys } = this.existing;
    return { plan, mapping: this.mapping(), links: [...newLinks, ...existingLinks], leftOut, droppedKeys };
  }

  /** Tells whether a table of the destination, or of the target schema, stands in a schema of the host's. */
  private isHosted({ schema }: Table): boolean {
    return this.inputs.hostSchemas.includes(schema);
  }

  private targetsOf(tables: TableData[]): Table[] {
    return tables.flatMap(({ table }) => this.inputs.targetSchema.tables.get(table) ?? []);
  }

  private existingTablesFor(tables: TableData[]): Table[] {
    return tables.flatMap(({ table }) => this.existing.tables.get(table) ?? []);
  }

  private tablesToCreate(): Table[] {
    if (this.keepsSchema) return [];
    return this.targetsOf(this.missing).filter((table) => !this.isHosted(table));
  }

  private tablesToEmpty(): Table[] {
    const { extraction, destination, excludedSchemas } = this.inputs;
    if (this.mode === 'replace') {
      // A disconnected table that gets no rows, such as the record of migrations, keeps its own.
      const replaced = extraction.tables.filter((data) => getsRows(data) || !extraction.disconnected.has(data.table));
      return this.existingTablesFor(replaced);
    }
    if (this.mode === 'clear') {
      const matched = new Set(this.existing.originals.values());
      const unmatched = destination.tables.filter(
        (table) => !matched.has(table) && !excludedSchemas.includes(table.schema),
      );
      return [...this.existingTablesFor(extraction.tables), ...unmatched];
    }
    return [];
  }

  private missingTableMistakes(): string[] {
    if (!this.keepsSchema) {
      const hosted = this.targetsOf(this.missing.filter(getsRows)).filter((table) => this.isHosted(table));
      return hosted.map(
        ({ id, schema }) =>
          `destination: has no table ${id}, and the schema ${schema} belongs to another role. List the table in ` +
          'excluded_tables, or ask an administrator to create it or to make you the owner, with ALTER SCHEMA … OWNER TO.',
      );
    }
    return this.missing
      .filter(getsRows)
      .map(({ table }) => `destination: has no table ${table.id}. Run its migrations, or list it in excluded_tables.`);
  }

  /** Returns the destination's own links that the load can break: their child is written, or their parent emptied. */
  private existingLinksAtRisk(written: Table[], emptied: Table[]): Link[] {
    const { tables, foreignKeys } = this.inputs.destination;
    const originalOf = (table: Table): Table => this.existing.originals.get(table) ?? table;
    const emptiedOriginals = new Set(emptied.map(originalOf));
    const links: Link[] = [];
    for (const link of linksOf(tables, foreignKeys)) {
      if (this.dropsTables && !this.isHosted(link.child)) continue;
      const child = written.find((table) => originalOf(table) === link.child);
      if (child) links.push({ ...link, child });
      else if (emptiedOriginals.has(link.parent)) links.push(link);
    }
    return links;
  }

  /** Tells whether a link of the destination covers the columns of one that has orphans in the source. */
  private getsOrphans(link: Link, withOrphans: Link[]): boolean {
    const isCovered = (column: Column): boolean => {
      const match = this.existing.columns.get(column);
      return match !== undefined && link.columns.includes(match);
    };
    return withOrphans.some(({ columns }) => columns.every(isCovered));
  }

  private mapping(): SchemaMapping {
    const { targetSchema } = this.inputs;
    const tables = new Map(this.keepsSchema ? [] : targetSchema.tables);
    for (const [table, match] of this.existing.tables) tables.set(table, match);
    const columns = new Map<Column, Column>();
    for (const column of this.missing.flatMap((data) => data.columns)) {
      columns.set(column, targetSchema.columns.get(column) ?? column);
    }
    for (const [column, match] of this.existing.columns) columns.set(column, match);
    return { tables, columns };
  }
}

/** Decides which tables are created, reused and emptied. It throws if the rows do not fit the tables that stay. */
export function planLoad(mode: LoadMode, inputs: LoadInputs): PlannedLoad {
  return new LoadPlanner(mode, inputs).plan();
}
