import type { Table } from '../../model/schema.js';
import { stemOf, wordsOf } from '../../util/english.js';
import { getOrCreate } from '../../util/get-or-create.js';
import { groupBy } from '../../util/group-by.js';

/** These words say what kind of table it is, and not what it holds. */
const DECORATION = /^(tbl|tb|t|tab|table|dim|lu|lkp|lookup|ref|mst|master|header|entity)$/;
const JOINED_DECORATION = /^(tbl|dim|aspnet)(?=.{4})|(?<=.{4})(header|master|table)$/;
/** A start that this many tables share is a prefix, such as `wp_` or the name of a Django app. */
const SHARING_TABLES = 2;
const SHORTEST_JOINED_PART = 4;

const singulars = new Map<string, string>();
const singular = (word: string): string => getOrCreate(singulars, word, () => stemOf([word]) || word);

/** Returns the texts under which some words are compared: `sales orders` gives `salesorder` and `saleorder`. */
export function spellingsOf(words: string[]): string[] {
  if (words.length === 0) return [];
  const lastSingular = words.slice(0, -1).join('') + singular(words[words.length - 1]);
  return [...new Set([lastSingular, words.map(singular).join('')])];
}

/** Returns the ends of a name, the longest first. A name that is one word may be several words run together. */
export function endingsOf(words: string[]): string[] {
  const atWords = words.slice(1).flatMap((_, at) => spellingsOf(words.slice(at + 1)));
  const last = singular(words.at(-1) ?? '');
  const count = Math.max(0, last.length - SHORTEST_JOINED_PART - 1);
  return [...atWords, ...Array.from({ length: count }, (_, at) => last.slice(at + 2))];
}

/** Tells whether a text may be short for a name, as `cust`, `dept` and `po` are for their tables. */
export function abbreviates(text: string, words: string[]): boolean {
  const name = words.join('');
  if (words.length > 1 && text === words.map(([initial]) => initial).join('')) return true;
  if (text.length < 3 || text[0] !== name[0]) return false;
  if (name.startsWith(text)) return true;
  let position = 0;
  for (const letter of text) {
    position = name.indexOf(letter, position) + 1;
    if (position === 0) return false;
  }
  // An ordinary word has more vowels, and is in a long name only by chance.
  return (text.slice(1).match(/[aeiou]/g)?.length ?? 0) <= text.length / 4;
}

function undecorated(words: string[]): string[] {
  const plain = words.filter((word, at) => !(DECORATION.test(word) && (at === 0 || at === words.length - 1)));
  if (plain.length === 0) return words;
  return plain.length === 1 ? [plain[0].replace(JOINED_DECORATION, '')] : plain;
}

/** Finds tables by the names that columns and type values call them. */
export class TableNames {
  private readonly parts = new Map<Table, { prefix: string; words: string[]; core: string }>();
  private readonly bySchema = new Map<string, Set<string>>();
  private readonly byName = new Map<string, Table[]>();
  private readonly byCore = new Map<string, Table[]>();
  private readonly byEnding = new Map<string, Table[]>();
  private readonly byInitial: Map<string, Table[]>;

  constructor(tables: readonly Table[]) {
    const words = new Map(tables.map((table) => [table, wordsOf(table.name)]));
    for (const [table, own] of words) add(this.byName, spellingsOf(own), table);
    const byFirstWord = groupBy(words.values(), ([first]) => first);
    for (const [table, own] of words) {
      const rest = this.withoutPrefix(own, byFirstWord.get(own[0]) ?? []);
      const core = undecorated(rest);
      const prefix = own.slice(0, own.length - rest.length).join('_');
      this.parts.set(table, { prefix, words: core, core: core.map(singular).join('') });
      getOrCreate(this.bySchema, table.schema, () => new Set()).add(table.name);
      add(this.byCore, spellingsOf(core), table);
      add(this.byEnding, endingsOf(core), table);
    }
    this.byInitial = groupBy(tables, (table) => this.core(table)[0]);
  }

  /** Returns a table's name in the singular, without its prefix: `orderitem` for `shop_order_items`. */
  core(table: Table): string {
    return this.parts.get(table)?.core ?? '';
  }

  /** Returns the start that a table's name shares with others. It is empty if there is none. */
  prefix(table: Table): string {
    return this.parts.get(table)?.prefix ?? '';
  }

  /** Orders tables by the number of words in their names, and then by the length of those. */
  compareSimplicity(first: Table, second: Table): number {
    const wordsIn = (table: Table): number => this.parts.get(table)?.words.length ?? 0;
    return wordsIn(first) - wordsIn(second) || this.core(first).length - this.core(second).length;
  }

  /** Tells whether one table's name holds another's, as `employee_pay` holds `employees`. */
  isNamedAfter(child: Table, parent: Table): boolean {
    const [own, other] = [this.core(child), this.core(parent)];
    return own !== other && (own.startsWith(other) || own.endsWith(other));
  }

  /** Returns the tables to whose rows a table may add columns: `stories` for `story_texts`, and `users` for `profiles`. */
  extendedBy(table: Table): Table[] {
    const words = this.parts.get(table)?.words ?? [];
    const starts = words.slice(1).flatMap((_, at) => spellingsOf(words.slice(0, at + 1)));
    return (this.core(table) === 'profile' ? ['user'] : starts).flatMap((text) => this.called(text));
  }

  /** Tells whether a child's schema has its own table of another's name, as where each tenant has a schema. */
  isShadowed(table: Table, child: Table): boolean {
    return table.schema !== child.schema && this.bySchema.get(child.schema)?.has(table.name) === true;
  }

  /** Returns the tables that have this whole name. */
  named(text: string): Table[] {
    return this.byName.get(text) ?? [];
  }

  /** Returns the tables that have this name, with or without a prefix. */
  called(text: string): Table[] {
    return [...new Set([...this.named(text), ...(this.byCore.get(text) ?? [])])];
  }

  endingIn(text: string): Table[] {
    return this.byEnding.get(text) ?? [];
  }

  abbreviatedAs(text: string): Table[] {
    return (this.byInitial.get(text[0]) ?? []).filter((table) => abbreviates(text, this.parts.get(table)?.words ?? []));
  }

  /** Drops the leading words that other tables have too. `order` in `order_items` stays, as it names a table. */
  private withoutPrefix(words: string[], namesakes: string[][]): string[] {
    let sharing = namesakes;
    let length = 0;
    while (length < words.length - 1) {
      const start = words.slice(0, length + 1);
      const before = sharing.length;
      sharing = sharing.filter((other) => other[length] === words[length]);
      const isShared = sharing.length >= SHARING_TABLES && (length === 0 || sharing.length === before);
      if (!isShared || this.named(spellingsOf(start)[0]).length > 0) break;
      length++;
    }
    return words.slice(length);
  }
}

function add(index: Map<string, Table[]>, texts: string[], table: Table): void {
  for (const text of new Set(texts)) getOrCreate(index, text, () => []).push(table);
}
