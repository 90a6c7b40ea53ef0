import { type Column, isIndexed, type Table } from '../../model/schema.js';
import { getOrCreate } from '../../util/get-or-create.js';
import type { ColumnReadings, Reading } from './column-readings.js';
import { type ParentKey, parentKeysOf } from './parent-keys.js';
import { COSTS, POINTS } from './points.js';
import { isForeignSystem, isQuantity, OWN_TABLE, roleOf } from './role-words.js';
import { endingsOf, spellingsOf, type TableNames } from './table-names.js';

/** A column's name points at this key, as plainly as `points` says. */
export interface Match {
  key: ParentKey;
  points: number;
}

/** This is a column, in one of the ways to read its name. */
interface Reference extends Reading {
  child: Table;
  column: Column;
}

/** A key of such a name says nothing of its table. */
const GENERIC_KEY = /^(type|kind|status|state|value|title|label|version|year|day|email|token|hash|path|url)$/;
/** A name like these identifies something without a marker. */
const NATURAL_KEY = /^(sku|isbn|ean|upc|vin)$/;

const holdsNumbers = ({ type }: Column): boolean => ['integer', 'decimal', 'any'].includes(type.kind);
const less = (cost: number, matches: Match[]): Match[] =>
  matches.map(({ key, points }) => ({ key, points: points - cost }));

/** Without a marker, JSON is a document, a decimal is an amount, and some integers are plainly no references. */
function mayDoWithoutMarker(column: Column, stem: string[]): boolean {
  const { type } = column;
  if (type.kind === 'json' || (type.kind === 'decimal' && type.scale !== 0)) return false;
  return !holdsNumbers(column) || !isQuantity(stem);
}

/** Returns what the words of a name say against its being a link at all. */
function costOfWords({ stem, marker, child, column }: Reference): number {
  if (isForeignSystem(stem)) return COSTS.foreignSystem;
  // The last word of `created_by` or `reports_to` does a marker's work.
  const endsInPreposition = roleOf(stem) && /(by|to|via|of|from)$/.test(stem.join(''));
  if (marker || endsInPreposition || !holdsNumbers(column)) return 0;
  return isIndexed(child, [column]) ? COSTS.noMarker / 2 : COSTS.noMarker;
}

/** Finds the keys that a column's name may point at. */
export class NameMatcher {
  private readonly keys: Map<Table, ParentKey[]>;
  private readonly keysByStem = new Map<string, ParentKey[]>();

  constructor(
    tables: readonly Table[],
    private readonly readings: ColumnReadings,
    private readonly names: TableNames,
  ) {
    this.keys = new Map(tables.map((table) => [table, parentKeysOf(table, readings, names)]));
    for (const key of [...this.keys.values()].flat()) {
      for (const text of this.stemsOf(key)) getOrCreate(this.keysByStem, text, () => []).push(key);
    }
  }

  keysOf(table: Table): ParentKey[] {
    return this.keys.get(table) ?? [];
  }

  /** Returns a match for each way in which the name points at a key, so a key may come several times. */
  matchesOf(child: Table, column: Column): Match[] {
    const references = this.readings.of(column).map((reading) => ({ ...reading, child, column }));
    return references
      .filter(({ stem, marker }) => stem.length > 0 && (marker || mayDoWithoutMarker(column, stem)))
      .flatMap((reference) => less(costOfWords(reference), this.byAnyRule(reference)));
  }

  /** Returns the texts by which other tables may repeat a key's name. */
  private stemsOf({ column, rank, isOwn }: ParentKey): string[] {
    return this.readings.of(column).flatMap(({ stem, marker }, at) => {
      const text = stem.join('');
      if (NATURAL_KEY.test(text)) return [text];
      if (!marker && (at > 0 || GENERIC_KEY.test(text))) return [];
      return rank === 'primary' || (marker && isOwn) ? spellingsOf(stem) : [];
    });
  }

  private byAnyRule(reference: Reference): Match[] {
    const { stem, marker, roleLast, child, column } = reference;
    const starts = roleLast ? stem.slice(1).flatMap((_, at) => spellingsOf(stem.slice(0, at + 1))) : [];
    // A column that only bears its own table's name, such as `votes.vote`, is no reference.
    const whole = spellingsOf(stem)
      .flatMap((text) => this.byText(text, reference))
      .filter(({ key }) => marker || key.table !== child || key.column === column);
    const partial = [...endingsOf(stem), ...starts].flatMap((text) => {
      // Of two tables that a name holds, the one with the longer name is meant.
      const share = text.length / stem.join('').length;
      return less(COSTS.furtherWords * (1 - share / 3), this.byText(text, reference));
    });
    const isSettled = !marker || whole.some(({ points }) => points >= POINTS.relative);
    const guesses = isSettled ? [] : [...this.byOtherOrder(reference), ...this.byAbbreviation(reference)];
    return [...whole, ...partial, ...guesses, ...this.byRole(reference)];
  }

  private byText(text: string, reference: Reference): Match[] {
    const { names } = this;
    const named = names.named(text);
    const unprefixed = names.called(text).filter((table) => !this.isJunction(table, reference));
    return [
      ...named.flatMap((table) => this.into(table, reference, names.prefix(table) ? POINTS.prefixed : POINTS.table)),
      ...unprefixed.flatMap((table) => this.into(table, reference, POINTS.unprefixed)),
      ...this.byEnding(text, reference),
      ...this.byKeyName(text, reference),
    ];
  }

  /** A table such as `user_roles` has a `role_id` that is not its key, and so is not what a `role_id` points at. */
  private isJunction(table: Table, { child, column, stem }: Reference): boolean {
    if (table === child && roleOf(stem.slice(0, 1))?.tables[0] === OWN_TABLE) return false;
    const namesake = this.readings.namesakeIn(table, column);
    return namesake !== undefined && !this.keysOf(table).some((key) => key.column === namesake);
  }

  private byEnding(text: string, reference: Reference): Match[] {
    const { child } = reference;
    const { names } = this;
    const tables = names.endingIn(text).filter((table) => !this.isJunction(table, reference));
    return tables.flatMap((table) => {
      const start = names.core(table).slice(0, -text.length);
      const isRelative = table === child || (start.length >= 3 && names.core(child).includes(start));
      return this.into(table, reference, isRelative ? POINTS.relative : POINTS.ending);
    });
  }

  /** `loan_product_id` may mean `product_loan`, and so may `loan.product_id`. */
  private byOtherOrder(reference: Reference): Match[] {
    const { stem, child } = reference;
    const words = stem.length === 1 ? [...stem, this.names.core(child)] : stem.toReversed();
    const tables = spellingsOf(words).flatMap((text) => this.names.called(text));
    return tables
      .filter((table) => table !== child && !this.isJunction(table, reference))
      .flatMap((table) => this.into(table, reference, POINTS.role));
  }

  private byKeyName(text: string, reference: Reference): Match[] {
    const { child, marker } = reference;
    const { names } = this;
    const called = names
      .called(text)
      .filter((table) => names.named(text).includes(table) || !this.isJunction(table, reference));
    const keys = (this.keysByStem.get(text) ?? []).filter(
      (key) => (key.marker === marker || (key.marker === 'id' && !marker)) && !names.isShadowed(key.table, child),
    );
    // If `publishers` and `pub_info` both have the key `pub_id`, it belongs to the one with the simpler name.
    const [simplest] = keys.filter(({ isOwn }) => isOwn).sort((a, b) => names.compareSimplicity(a.table, b.table));
    const isOwner = ({ isOwn, table }: ParentKey): boolean =>
      isOwn && names.compareSimplicity(table, simplest.table) === 0;
    return keys.flatMap((key) => {
      if (called.includes(key.table)) return { key, points: POINTS.table + COSTS.rank.undeclared };
      if (called.length === 0) return { key, points: isOwner(key) ? POINTS.key : POINTS.role };
      // The key is itself a link, as `employees.person_id` is. Only the tables that are named after its own mean it.
      const isSubtype = !names.core(key.table).includes(text) && names.isNamedAfter(child, key.table);
      return isSubtype ? { key, points: POINTS.subtype } : [];
    });
  }

  private byAbbreviation(reference: Reference): Match[] {
    const { stem, child } = reference;
    const matchesOf = (text: string): Match[] =>
      this.names.abbreviatedAs(text).flatMap((table) => {
        // The table's name may be a plural in another language, as `kunden` is of `kunde`.
        const core = this.names.core(table);
        const isPlural = core.startsWith(text) && /^(e?n|e|er|s|x)$/.test(core.slice(text.length));
        return table === child ? [] : this.into(table, reference, isPlural ? POINTS.key : POINTS.guess);
      });
    const lastWord = stem.length > 1 ? spellingsOf(stem.slice(-1)) : [];
    return [...spellingsOf(stem).flatMap(matchesOf), ...less(COSTS.furtherWords / 2, lastWord.flatMap(matchesOf))];
  }

  private byRole(reference: Reference): Match[] {
    const role = roleOf(reference.stem);
    if (!role) return [];
    const points = role.vague ? POINTS.guess : POINTS.role;
    const choices = role.tables
      .map((name) => (name === OWN_TABLE ? [reference.child] : this.names.called(name)))
      .filter((tables) => tables.length > 0);
    return choices.flatMap((tables, at) =>
      tables.flatMap((table) => this.into(table, reference, points - at * COSTS.nextChoice)),
    );
  }

  /** Returns the keys of a table that a name with this marker may mean. */
  private into(table: Table, { marker, child }: Reference, points: number): Match[] {
    if (this.names.isShadowed(table, child)) return [];
    return this.keysOf(table).flatMap((key) => {
      const isText = !holdsNumbers(key.column);
      if (key.rank === 'primary' || (key.marker === 'id' && key.isOwn)) {
        const agrees = isText || !marker || marker === 'id' || marker === key.marker;
        return { key, points: agrees ? points : points - COSTS.otherMarker };
      }
      // A unique `stores.owner_id` is a link itself.
      if (key.marker === 'id') return [];
      if (marker && marker === key.marker) return { key, points };
      return isText && key.rank === 'unique' && marker !== 'name' ? { key, points: points - COSTS.rank.unique } : [];
    });
  }
}
