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

const holdsNumbers = ({ type }: Column): boolean => type.kind === 'integer' || type.kind === 'decimal';
const less = (cost: number, matches: Match[]): Match[] =>
  matches.map(({ key, points }) => ({ key, points: points - cost }));

/** A JSON column without a marker is a document, and some numbers are plainly no references. */
function mayDoWithoutMarker(column: Column, stem: string[]): boolean {
  return holdsNumbers(column) ? !isQuantity(stem) : column.type.kind !== 'json';
}

/** Returns what the words of a name say against its being a link at all. */
function costOfWords({ stem, marker, child, column }: Reference): number {
  if (isForeignSystem(stem)) return COSTS.foreignSystem;
  const endsInPreposition = /(by|to|via|of|from|into)$/.test(stem.join(''));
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
      return rank === 'main' || (marker && isOwn) ? spellingsOf(stem) : [];
    });
  }

  private byAnyRule(reference: Reference): Match[] {
    const { stem, marker, roleLast } = reference;
    const starts = roleLast ? stem.slice(1).flatMap((_, at) => spellingsOf(stem.slice(0, at + 1))) : [];
    const whole = spellingsOf(stem).flatMap((text) => this.byText(text, reference));
    const partial = [...endingsOf(stem), ...starts].flatMap((text) => {
      // Of two tables that a name holds, the one with the longer name is meant.
      const share = text.length / stem.join('').length;
      return less(COSTS.furtherWords * (1 - share / 3), this.byText(text, reference));
    });
    const isSettled = !marker || whole.some(({ points }) => points >= POINTS.relative);
    return [...whole, ...partial, ...(isSettled ? [] : this.byAbbreviation(reference)), ...this.byRole(reference)];
  }

  private byText(text: string, reference: Reference): Match[] {
    const { names } = this;
    const byName = names
      .called(text)
      .flatMap((table) =>
        this.into(table, reference, names.named(text).includes(table) ? POINTS.table : POINTS.unprefixed),
      );
    return [...byName, ...this.byEnding(text, reference), ...this.byKeyName(text, reference)];
  }

  private byEnding(text: string, reference: Reference): Match[] {
    const { child, column, stem } = reference;
    const { names, readings } = this;
    const mayBeOwnTable = roleOf(stem.slice(0, 1))?.tables[0] === OWN_TABLE;
    return names.endingIn(text).flatMap((table) => {
      // A junction table such as `user_roles` has a `role_id` of its own, and is not what another one points at.
      const namesake = readings.namesakeIn(table, column);
      const isJunction = namesake && !this.keysOf(table).some((key) => key.column === namesake);
      if (table === child ? !mayBeOwnTable : isJunction) return [];
      const start = names.core(table).slice(0, -text.length);
      const isRelative = table === child || (start.length >= 3 && names.core(child).includes(start));
      return this.into(table, reference, isRelative ? POINTS.relative : POINTS.ending);
    });
  }

  private byKeyName(text: string, { child, marker }: Reference): Match[] {
    const { names } = this;
    const called = names.called(text);
    const keys = (this.keysByStem.get(text) ?? []).filter(
      (key) => key.marker === marker && !names.isShadowed(key.table, child),
    );
    return keys.flatMap((key) => {
      if (called.includes(key.table)) return { key, points: POINTS.table + COSTS.rank.undeclared };
      if (called.length === 0) return { key, points: key.isOwn ? POINTS.key : POINTS.role };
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
      if (key.rank === 'main') {
        const agrees = isText || !marker || marker === 'id' || marker === key.marker;
        return { key, points: agrees ? points : points - COSTS.otherMarker };
      }
      // A unique `stores.owner_id` is a link itself.
      if (!key.isOwn && key.marker === 'id') return [];
      if (marker && marker === key.marker) return { key, points };
      return isText && key.rank === 'unique' && marker !== 'name' ? { key, points: points - COSTS.rank.unique } : [];
    });
  }
}
