import { type InheritedColumns, inheritedColumns } from './inherited-columns.js';
import type { Column, Schema, Table } from './schema.js';

function distance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let at = 1; at <= b.length; at++) {
      const change = a[row - 1] === b[at - 1] ? 0 : 1;
      current[at] = Math.min(previous[at] + 1, current[at - 1] + 1, previous[at - 1] + change);
    }
    previous = current;
  }
  return previous[b.length];
}

/** A sentence to append that names the nearest valid name; empty if there is none. */
export function didYouMean(name: string, valid: Iterable<string>): string {
  const wanted = name.slice(0, 200).toLowerCase();
  let best: { name: string; distance: number } | undefined;
  for (const candidate of valid) {
    const found = distance(wanted, candidate.toLowerCase());
    if (!best || found < best.distance) best = { name: candidate, distance: found };
  }
  if (!best) return '';
  return best.distance <= Math.max(2, wanted.length / 2)
    ? ` Did you mean "${best.name}"?`
    : ` The nearest is "${best.name}".`;
}

export function isGlob(pattern: string): boolean {
  return /[*?]/.test(pattern);
}

/** `*` is any text and `?` any one character; letter case is ignored. */
export function globToRegExp(pattern: string): RegExp {
  const escaped = pattern.replace(/[\\^$.+()[\]{}|]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/\*+/g, '.*').replaceAll('?', '.')}$`, 'is');
}

/** Exact matches, else those that ignore case. */
export function matching<T>(items: readonly T[], name: string, spellings: (item: T) => string[]): T[] {
  const exact = items.filter((item) => spellings(item).includes(name));
  if (exact.length > 0) return exact;
  const lower = name.toLowerCase();
  return items.filter((item) => spellings(item).some((spelling) => spelling.toLowerCase() === lower));
}

/** The names by which a config may call a table. */
export function spellingsOf(table: Table): string[] {
  return [table.id, `${table.schema}.${table.name}`];
}

/** A column that a pattern in the config covers. */
export interface NamedColumn {
  table: Table;
  column: Column;
  /** The pattern names a table too. */
  qualified: boolean;
  /** It is 0 in a table that the pattern names, 1 in one that inherits from that, and so on. */
  generation: number;
}

/** Looks up the names in a config, and gathers every miss so that all are reported together. */
export class Names {
  readonly mistakes: string[] = [];
  private inherited?: InheritedColumns;

  constructor(
    readonly schema: Schema,
    readonly warn: (message: string) => void,
  ) {}

  /** Every table that the name could mean. */
  candidates(name: string): Table[] {
    const { tables } = this.schema;
    const qualified = matching(tables, name, spellingsOf);
    return qualified.length > 0 ? qualified : matching(tables, name, (table) => [table.name]);
  }

  table(name: string, setting: string): Table | undefined {
    const found = this.candidates(name);
    if (found.length === 1) return found[0];
    this.mistakes.push(`${setting}: ${this.describeMiss(name, found)}`);
    return undefined;
  }

  /** Names and globs. With `lenient`, one that matches nothing is only a warning. */
  tables(patterns: readonly string[], setting: string, lenient = false): Set<Table> {
    const tables = new Set<Table>();
    for (const pattern of patterns) {
      const named = this.candidates(pattern);
      const found = named.length === 0 && isGlob(pattern) ? this.globbed(pattern) : named;
      if (found.length === 0 && lenient) this.warn(`${setting}: ${this.describeMiss(pattern, found)}`);
      else if (found.length === 0 || named.length > 1) {
        this.mistakes.push(`${setting}: ${this.describeMiss(pattern, found)}`);
      } else for (const table of found) tables.add(table);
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

  /** All of them, or nothing if one is missing. */
  columns(table: Table, names: readonly string[], setting: string): Column[] | undefined {
    const columns = names.map((name) => this.column(table, name, setting));
    return columns.every((column) => column !== undefined) ? columns : undefined;
  }

  /** What `column` (in every table) or `table.column` (with its heirs) names; globs allowed. No match is a mistake. */
  anyColumns(pattern: string, setting: string): NamedColumn[] {
    const glob = isGlob(pattern) ? globToRegExp(pattern) : undefined;
    const found = this.schema.tables.flatMap((table) => {
      const prefixes = [...spellingsOf(table), table.name];
      const spell = ({ name }: Column): string[] =>
        pattern.includes('.') ? [name, ...prefixes.map((prefix) => `${prefix}.${name}`)] : [name];
      const columns = glob
        ? table.columns.filter((column) => spell(column).some((spelling) => glob.test(spelling)))
        : matching(table.columns, pattern, spell);
      const bare = (column: Column): boolean => !pattern.includes('.') || column.name === pattern;
      return columns.map((column) => ({ table, column, qualified: !bare(column), generation: 0 }));
    });
    if (found.length === 0) {
      const valid = this.schema.tables.flatMap((table) =>
        table.columns.map(({ name }) => (pattern.includes('.') ? `${table.id}.${name}` : name)),
      );
      this.mistakes.push(`${setting}: no column matches "${pattern}".${didYouMean(pattern, valid)}`);
    }
    // `users.email` means one table where the default schema has it, and not its namesakes elsewhere.
    const exact = found.filter(({ table, column }) => `${table.id}.${column.name}` === pattern);
    return this.withHeirs(exact.length > 0 ? exact : found);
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
    return this.schema.tables.filter((table) => [...spellingsOf(table), table.name].some((name) => glob.test(name)));
  }

  private describeMiss(name: string, found: Table[]): string {
    const ids = (tables: Table[]): string[] => tables.map((table) => table.id);
    if (found.length > 1) return `"${name}" could be ${ids(found).join(' or ')}. Spell it exactly.`;
    const whole = this.schema.tables.find((table) =>
      table.partitioning?.partitions.some((part) => name === part.name || name === `${part.schema}.${part.name}`),
    );
    if (whole) return `"${name}" is a partition. Name its table, "${whole.id}".`;
    return `no table matches "${name}".${didYouMean(name, ids(this.schema.tables))}`;
  }
}
