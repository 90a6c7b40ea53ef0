import type { Column, Table } from '../model/schema.js';
import type { SourceSchema } from '../model/source.js';
import { didYouMean } from '../util/did-you-mean.js';
import { globToRegExp, isGlob } from '../util/glob.js';
import { matching } from '../util/matching.js';
import { type InheritedColumns, inheritedColumns } from './inherited-columns.js';

/** Returns the names by which a config may call a table. */
function namesOf(table: Table): string[] {
  return [table.id, `${table.schema}.${table.name}`];
}

/** This is a column that a pattern in the config covers. */
export interface NamedColumn {
  table: Table;
  column: Column;
  /** The pattern names a table too. */
  qualified: boolean;
  /** It is 0 in a table that the pattern names, 1 in one that inherits from that, and so on. */
  generation: number;
}

function columnsMatching(table: Table, pattern: string, glob: RegExp | undefined): NamedColumn[] {
  const hasDot = pattern.includes('.');
  const prefixes = hasDot ? [...namesOf(table), table.name] : [];
  const namesOfColumn = ({ name }: Column): string[] => [name, ...prefixes.map((prefix) => `${prefix}.${name}`)];
  const columns = glob
    ? table.columns.filter((column) => namesOfColumn(column).some((name) => glob.test(name)))
    : matching(table.columns, pattern, namesOfColumn);
  // The dot may be part of the column's own name.
  return columns.map((column) => ({ table, column, qualified: hasDot && column.name !== pattern, generation: 0 }));
}

/** Looks up the names in a config, and gathers every miss so that all are reported together. */
export class NameResolver {
  readonly mistakes: string[] = [];
  private inherited?: InheritedColumns;

  constructor(
    readonly schema: SourceSchema,
    readonly warn: (message: string) => void,
  ) {}

  /** Returns every table that the name could mean. */
  candidates(name: string): Table[] {
    const { tables } = this.schema;
    const onPath = this.onSearchPath(name);
    if (onPath.length > 0) return onPath;
    const qualified = matching(tables, name, namesOf);
    return qualified.length > 0 ? qualified : matching(tables, name, (table) => [table.name]);
  }

  /** Returns the table of an excluded schema that a qualified name means. */
  outsideTable(name: string): Table | undefined {
    if (this.candidates(name).length > 0) return undefined;
    return matching(this.schema.outside?.tables ?? [], name, namesOf)[0];
  }

  table(name: string, setting: string): Table | undefined {
    const found = this.candidates(name);
    if (found.length === 1) return found[0];
    this.mistakes.push(`${setting}: ${this.describeMiss(name, found)}`);
    return undefined;
  }

  /** Resolves names and globs. With `lenient`, one that matches nothing is only a warning. */
  tables(patterns: readonly string[], setting: string, lenient = false): Set<Table> {
    const tables = new Set<Table>();
    for (const pattern of patterns) {
      const named = this.candidates(pattern);
      const found = named.length === 0 && isGlob(pattern) ? this.globbed(pattern) : named;
      if (found.length === 0 && lenient) {
        if (!this.outsideTable(pattern)) this.warn(`${setting}: ${this.describeMiss(pattern, found)}`);
      } else if (found.length === 0 || named.length > 1) {
        this.mistakes.push(`${setting}: ${this.describeMiss(pattern, found)}`);
      } else {
        for (const table of found) tables.add(table);
      }
    }
    return tables;
  }

  column(table: Table, name: string, setting: string): Column | undefined {
    const found = matching(table.columns, name, (column) => [column.name]);
    if (found.length === 1) return found[0];
    const valid = table.columns.map((column) => column.name);
    this.mistakes.push(`${setting}: ${table.id} has no column "${name}".${didYouMean(name, valid)}`);
    return undefined;
  }

  /** Returns all the named columns, or undefined if one is missing. */
  columns(table: Table, names: readonly string[], setting: string): Column[] | undefined {
    const columns = names.map((name) => this.column(table, name, setting));
    return columns.every((column) => column !== undefined) ? columns : undefined;
  }

  /**
   * Resolves `column`, which means that column in every table, or `table.column`, which covers the table's heirs too.
   * Either may be a glob. A pattern that matches nothing is a mistake.
   */
  anyColumns(pattern: string, setting: string): NamedColumn[] {
    const glob = isGlob(pattern) ? globToRegExp(pattern) : undefined;
    const found = this.schema.tables.flatMap((table) => columnsMatching(table, pattern, glob));
    if (found.length === 0) {
      const valid = this.schema.tables.flatMap((table) =>
        table.columns.map(({ name }) => (pattern.includes('.') ? `${table.id}.${name}` : name)),
      );
      this.mistakes.push(`${setting}: no column matches "${pattern}".${didYouMean(pattern, valid)}`);
    }
    // `users.email` means one table where the default schema has it, and not its namesakes elsewhere.
    const onPath = this.onSearchPath(pattern.slice(0, Math.max(0, pattern.lastIndexOf('.'))));
    const exact = found.filter(({ table, column }) =>
      onPath.length > 0 ? !glob && onPath.includes(table) : `${table.id}.${column.name}` === pattern,
    );
    return this.withHeirs(exact.length > 0 ? exact : found);
  }

  /** Returns the tables of this name in the first schema of the source's search path that has one. */
  private onSearchPath(name: string): Table[] {
    const { tables, searchPath = [] } = this.schema;
    for (const schema of searchPath) {
      const inSchema = tables.filter((table) => table.schema === schema);
      const found = matching(inSchema, name, (table) => [table.name]);
      if (found.length > 0) return found;
    }
    return [];
  }

  private withHeirs(named: NamedColumn[]): NamedColumn[] {
    this.inherited ??= inheritedColumns(this.schema);
    const covered = new Map(named.map((entry) => [entry.column, entry]));
    // The loop also visits what it adds, nearest generation first.
    for (const { column, qualified, generation } of covered.values()) {
      for (const heir of this.inherited.get(column) ?? []) {
        if (!covered.has(heir.column)) covered.set(heir.column, { ...heir, qualified, generation: generation + 1 });
      }
    }
    return [...covered.values()];
  }

  private globbed(pattern: string): Table[] {
    const glob = globToRegExp(pattern);
    return this.schema.tables.filter((table) => [...namesOf(table), table.name].some((name) => glob.test(name)));
  }

  private describeMiss(name: string, found: Table[]): string {
    const ids = (tables: Table[]): string[] => tables.map((table) => table.id);
    if (found.length > 1) return `"${name}" could be ${ids(found).join(' or ')}. Spell it exactly.`;
    if (this.outsideTable(name)) return `"${name}" is in one of the excluded_schemas.`;
    const whole = this.schema.tables.find((table) =>
      table.partitioning?.partitions.some((part) => name === part.name || name === `${part.schema}.${part.name}`),
    );
    if (whole) return `"${name}" is a partition. Name its table, "${whole.id}".`;
    return `no table matches "${name}".${didYouMean(name, ids(this.schema.tables))}`;
  }
}
