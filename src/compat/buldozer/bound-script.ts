import type { Quoter } from '../../model/engine.js';
import type { Graph } from '../../model/graph.js';
import { type Condition, endsOf, type Hop } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import type { SyncRule } from '../../model/sync.js';
import type { WalkEdge, WalkNode } from '../../model/walk.js';
import type { NameResolver } from '../../reflect/name-resolver.js';
import { plainWalk } from '../../subset/compile/plain-walk.js';
import { matching } from '../../util/matching.js';
import type { ExtractStrategy, PackageDefaults, PackageScript, PackageTable, TablePattern } from './package-types.js';
import { withoutSqlServerSyntax } from './sql-server-syntax.js';

/** Returns a text that two entries share if they say the same of a table. */
function meaningOf({ uniqueColumns, extract, build }: PackageTable): string {
  const key = uniqueColumns.map((name) => name.toLowerCase()).sort();
  return JSON.stringify([key, extract, extract?.blocked.map(String), build]);
}

function hopsFrom(table: Table, { children, parents }: ExtractStrategy, graph: Graph): Hop[] {
  const down = children ? graph.toChildren.filter((link) => link.parent === table) : [];
  const up = parents ? graph.toParents.filter((link) => link.child === table) : [];
  return [
    ...down.map((link): Hop => ({ link, direction: 'children' })),
    ...up.map((link): Hop => ({ link, direction: 'parents' })),
  ];
}

interface BindOptions {
  defaults: PackageDefaults;
  names: NameResolver;
  quote: Quoter['quote'];
}

/** Binds one script of a Buldozer package to a schema. Mistakes go to `names`. */
export class BoundScript {
  private readonly defaults: PackageDefaults;
  private readonly names: NameResolver;
  private readonly quote: Quoter['quote'];
  private readonly nodes = new Map<Table, WalkNode>();

  constructor(
    private readonly script: PackageScript,
    { defaults, names, quote }: BindOptions,
  ) {
    this.defaults = defaults;
    this.names = names;
    this.quote = quote;
  }

  /** Compiles the script's walk, which has one node for each table that it enters. It is called once. */
  walk(graph: Graph): ReturnType<typeof plainWalk> {
    const { script } = this;
    this.addRoots();
    for (const { pattern } of script.tables) {
      if (typeof pattern === 'string') this.required(pattern, `${script.name}: TableToExtract`);
    }
    const edges: WalkEdge[] = [];
    // The loop also visits the nodes that `edgesFrom` adds.
    for (const node of this.nodes.values()) edges.push(...this.edgesFrom(node, graph));
    return plainWalk(graph, [...this.nodes.values()], edges);
  }

  /** Tells whether Buldozer inserts a missing row of the table, where `ThrowExecptionIfNotExists` stops our script. */
  isInsertedByBuldozer(table: Table): boolean {
    const build = this.entryFor(table, this.script.tables)?.build ?? this.defaults.build;
    return Boolean(build?.throwIfMissing && !build.noInserts);
  }

  /** Returns the table's rule. It has a natural key only if the package or its defaults give one. */
  rule(table: Table): SyncRule {
    const { script, defaults, names } = this;
    const entry = this.entryFor(table, script.tables);
    const unique = entry?.uniqueColumns.length ? entry : this.entryFor(table, defaults.uniqueColumns);
    const build = entry?.build ?? defaults.build;
    // Lists that serve several tables may name columns that this one lacks.
    if (entry?.build && typeof entry.pattern === 'string') {
      names.columns(table, entry.build.excludedFields, `${script.name}: FieldsToExclude`);
    }
    const excluded = [...defaults.excludedFields, ...(build?.excludedFields ?? [])];
    const isRoot = script.roots.some(({ pattern }) => this.matches(pattern, table));
    return {
      naturalKey: unique && names.columns(table, unique.uniqueColumns, `${script.name}: UniqueColumns`),
      skipped: new Set(excluded.flatMap((name) => matching(table.columns, name, (column) => [column.name]))),
      keepsIds: build?.keepsIds ?? false,
      mustExist: Boolean(build?.throwIfMissing || build?.noInserts),
      readOnly: Boolean(build?.noInserts) && !isRoot,
      deletesFirst: build?.deletesFirst ?? false,
    };
  }

  private nodeAt(table: Table): WalkNode {
    const node = this.nodes.get(table) ?? { table, roots: [] };
    this.nodes.set(table, node);
    return node;
  }

  private addRoots(): void {
    const setting = `${this.script.name}: RecordsToExtract`;
    for (const { pattern, where } of this.script.roots) {
      const tables = this.required(pattern, setting);
      if (tables.length === 0 && pattern instanceof RegExp) {
        this.names.mistakes.push(`${setting}: no table matches ${pattern}.`);
      }
      for (const table of tables) {
        this.nodeAt(table).roots.push({ where: this.condition(where, table, setting), order: [] });
      }
    }
  }

  /** The walk enters only tables that have a `TableToExtract`, and that no `DependencyToExclude` blocks. */
  private edgesFrom(from: WalkNode, graph: Graph): WalkEdge[] {
    const { script, defaults } = this;
    const strategy = this.entryFor(from.table, script.tables)?.extract ?? defaults.extract;
    const edges: WalkEdge[] = [];
    for (const hop of hopsFrom(from.table, strategy, graph)) {
      const { table } = endsOf(hop);
      const entry = this.entryFor(table, script.tables);
      if (!entry || strategy.blocked.some((pattern) => this.matches(pattern, table))) continue;
      const { where } = entry.extract ?? defaults.extract;
      const filter = this.condition(where, table, `${script.name}: ExtractStrategy`);
      edges.push({ ...hop, from, to: this.nodeAt(table), filter });
    }
    return edges;
  }

  private condition(where: string | undefined, table: Table, element: string): Condition[] {
    if (where === undefined) return [];
    const sql = withoutSqlServerSyntax(where, { table, schema: this.names.schema, quote: this.quote });
    return [{ kind: 'sql', sql, setting: `${element} Where` }];
  }

  private matches(pattern: TablePattern, table: Table): boolean {
    if (typeof pattern === 'string') return this.names.candidates(pattern).includes(table);
    return [table.name, table.id].some((name) => pattern.test(name));
  }

  /** Returns the tables that a pattern matches. A plain name that matches none is a mistake. */
  private required(pattern: TablePattern, setting: string): Table[] {
    if (typeof pattern !== 'string') return this.names.schema.tables.filter((table) => this.matches(pattern, table));
    const table = this.names.table(pattern, setting);
    return table ? [table] : [];
  }

  /** A table's own name wins over patterns, and of two entries under that name the first, as in Buldozer. */
  private entryFor(table: Table, entries: PackageTable[]): PackageTable | undefined {
    const { names, script } = this;
    const all = entries.filter(({ pattern }) => this.matches(pattern, table));
    const named = all.filter(({ pattern }) => typeof pattern === 'string');
    const found = named.length > 0 ? named : all;
    if (new Set(found.map(meaningOf)).size <= 1) return found[0];
    if (named.length > 0) {
      names.warn(`${script.name}: ${table.id} has several entries that differ. The first one counts.`);
    } else {
      const patterns = found.map(({ pattern }) => String(pattern)).join(' and ');
      names.mistakes.push(`${script.name}: ${table.id} matches ${patterns}. Give it one entry under its name.`);
    }
    return found[0];
  }
}
