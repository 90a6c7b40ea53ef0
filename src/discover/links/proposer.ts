import { type Column, columnsNamed, isUnique, type Table, type ValueType } from '../../model/schema.js';
import { wordsOf } from '../../util/english.js';
import { getOrCreate } from '../../util/get-or-create.js';
import { groupBy } from '../../util/group-by.js';
import { ColumnReadings, type Reading } from './column-readings.js';
import { mayIdentify, type ParentKey, parentKeysOf } from './parent-keys.js';
import { isForeignSystem, OWN_TABLE, tablesOfRole } from './role-words.js';
import { endingsOf, spellingsOf, TableNames } from './table-names.js';

/** A proposal is a link that names suggest, before any value is read. */
export interface Proposal {
  child: Table;
  columns: Column[];
  parent: Table;
  parentColumns: Column[];
  /** This says how plainly the names point at the parent, on the scale of `POINTS`. */
  points: number;
}

/** A name earns these points by the way in which it points at a table. */
export const POINTS = {
  /** `user_id` names `users`. */
  table: 100,
  /** `user_id` names `app_users`. */
  unprefixed: 94,
  /** `emp_no` is the name of the key of `employees`. */
  key: 88,
  /** `orders.status_id` names `order_statuses`. */
  relative: 84,
  /** `created_by` is a role of `users`. */
  role: 78,
  /** `post_id` is the end of `blog_posts`. */
  ending: 60,
  /** `dept_id` is short for `departments`. */
  abbreviation: 54,
  /** With at least this many points, a name needs only that its values are in the parent. */
  plain: 70,
  least: 36,
};

/** A proposal loses these points. */
const COSTS = {
  /** The name has more words, as `billing_address_id` has. */
  furtherWords: 18,
  /** The name has no marker, so an integer may as well be a count or a level. */
  noMarker: 32,
  /** `page_number` seldom means `pages.id`. */
  otherMarker: 32,
  otherType: 20,
  foreignSystem: 30,
  rank: { main: 0, unique: 3, undeclared: 6 },
};

/** These keys have a name that says nothing of their table. */
const GENERIC_KEY =
  /^(type|kind|status|state|value|title|label|version|year|date|day|email|token|hash|path|url|rowguid)$/;
const NATURAL_KEY = /^(sku|isbn|ean|upc|vin)$/;

interface Match {
  key: ParentKey;
  points: number;
}

const elementOf = ({ type }: Column): ValueType => (type.kind === 'array' ? type.element : type);
const familyOf = ({ kind }: ValueType): string => (kind === 'decimal' ? 'integer' : kind);

/** Returns what a difference in type costs, or undefined if one column cannot hold the other's values. */
function typeCost(column: Column, key: Column): number | undefined {
  const families = [familyOf(elementOf(column)), familyOf(key.type)];
  if (families[0] === families[1] || families.includes('any')) return 0;
  if (!families.includes('text') || families.includes('bytes')) return undefined;
  return families.includes('uuid') ? 0 : COSTS.otherType;
}

function sharedStart(first: string, second: string): number {
  let length = 0;
  while (length < first.length && first[length] === second[length]) length++;
  return length;
}

/** Proposes parents for columns, by names and types alone. */
export class Proposer {
  readonly names: TableNames;
  readonly readings: ColumnReadings;
  private readonly keys: Map<Table, ParentKey[]>;
  private readonly keysByStem = new Map<string, ParentKey[]>();
  private readonly compositesByFirstName: Map<string, Table[]>;

  constructor(tables: readonly Table[]) {
    this.names = new TableNames(tables);
    this.readings = new ColumnReadings(tables);
    this.keys = new Map(tables.map((table) => [table, parentKeysOf(table, this.readings, this.names)]));
    for (const key of [...this.keys.values()].flat()) {
      for (const text of this.stemsOf(key)) getOrCreate(this.keysByStem, text, () => []).push(key);
    }
    this.compositesByFirstName = groupBy(
      tables.filter(({ primaryKey }) => primaryKey.length > 1),
      (table) => this.readings.plainName(columnsNamed(table, table.primaryKey)[0]),
    );
  }

  /** Returns the parents that a column's name suggests, the likeliest first. */
  forColumn(child: Table, column: Column): Proposal[] {
    const isCounter = column.autoIncrement && column.default !== undefined;
    if (!mayIdentify({ type: elementOf(column) }) || isCounter || column.generatedKey) return [];
    const matches = this.readings.of(column).flatMap((reading) => this.matchesOf(reading, child, column));
    const proposals = this.ranked(matches, child, column);
    // A key such as `emp_no` is only a link if it names another table better than its own.
    const own = proposals.find(({ parentColumns }) => parentColumns[0] === column);
    return proposals.filter(({ points }) => points > (own?.points ?? POINTS.least));
  }

  /** Returns the links from a column to the main key of each of some tables, whatever the column's name. */
  toTables(child: Table, column: Column, tables: Table[]): Proposal[] {
    const keys = tables.flatMap((table) => this.keys.get(table) ?? []);
    const identifying = keys.filter(({ rank, marker }) => rank === 'main' || marker === 'id' || marker === 'uuid');
    return this.ranked(
      identifying.map((key) => ({ key, points: POINTS.table + COSTS.otherType })),
      child,
      column,
    );
  }

  /** Returns the links to tables whose composite primary key the child has, name for name. */
  toCompositeKeys(child: Table): Proposal[] {
    const parents = child.columns.flatMap(
      (column) => this.compositesByFirstName.get(this.readings.plainName(column)) ?? [],
    );
    return [...new Set(parents)].flatMap((parent) => {
      const parentColumns = columnsNamed(parent, parent.primaryKey);
      const columns = this.namesakesIn(child, parentColumns);
      const isNamed = parentColumns.every((column) => this.readings.of(column)[0].stem.length > 0);
      if (!columns || parent === child || !isNamed || !parentColumns.every(mayIdentify)) return [];
      // Two tables with the same key are peers, unless one is named after the other.
      if (isUnique(child, columns) && !this.isNamedAfter(child, parent)) return [];
      return [{ child, columns, parent, parentColumns, points: POINTS.ending + this.closeness(child, parent) }];
    });
  }

  /** Returns the texts by which other tables may repeat a key's name. */
  private stemsOf({ column, rank, isOwn }: ParentKey): string[] {
    return this.readings.of(column).flatMap(({ stem, marker }, at) => {
      const text = stem.join('');
      if (NATURAL_KEY.test(text)) return [text];
      if (GENERIC_KEY.test(text) || (!marker && at > 0)) return [];
      return rank === 'main' || (marker && isOwn) ? spellingsOf(stem) : [];
    });
  }

  private matchesOf(reading: Reading, child: Table, column: Column): Match[] {
    const { stem, marker, reversed } = reading;
    const whole = spellingsOf(stem);
    // A plural such as `posts` is a count, unless the column is an array.
    const isCount =
      !marker &&
      column.type.kind === 'integer' &&
      !this.names.called(stem.join('')).length &&
      whole[0] !== stem.join('');
    if (whole.length === 0 || isCount) return [];
    const starts = reversed ? stem.slice(1).flatMap((_, at) => spellingsOf(stem.slice(0, at + 1))) : [];
    const found = [
      ...whole.flatMap((text) => this.matchesOfText(text, reading, child)),
      ...[...endingsOf(stem), ...starts].flatMap((text) => {
        // Of two tables that a name ends in, the one with the longer name is meant.
        const cost = COSTS.furtherWords - (4 * text.length) / whole[0].length;
        return this.matchesOfText(text, reading, child).map(({ key, points }) => ({ key, points: points - cost }));
      }),
    ];
    if (marker && !found.some(({ points }) => points >= POINTS.relative)) {
      found.push(...this.abbreviations(reading, child));
    }
    found.push(...this.roles(reading, child));
    const isPlainWithoutMarker = familyOf(elementOf(column)) !== 'integer' || /(by|to|via|of)$/.test(whole[0]);
    const cost =
      (marker || isPlainWithoutMarker ? 0 : COSTS.noMarker) + (isForeignSystem(stem) ? COSTS.foreignSystem : 0);
    return found.map(({ key, points }) => ({ key, points: points - cost }));
  }

  private matchesOfText(text: string, reading: Reading, child: Table): Match[] {
    const { names } = this;
    const called = names.called(text);
    const byName = called.flatMap((table) =>
      this.keysOf(table, reading, names.named(text).includes(table) ? POINTS.table : POINTS.unprefixed),
    );
    const byEnding = names.endingIn(text).flatMap((table) => {
      if (table === child && tablesOfRole(reading.stem.slice(0, 1))[0] !== OWN_TABLE) return [];
      const start = names.core(table).slice(0, -text.length);
      const isRelative = start.length >= 3 && names.core(child).includes(start);
      return this.keysOf(table, reading, isRelative ? POINTS.relative : POINTS.ending);
    });
    const byKey = (this.keysByStem.get(text) ?? []).flatMap((key) => {
      if (key.marker !== reading.marker) return [];
      if (called.includes(key.table)) return [{ key, points: POINTS.table + COSTS.rank.undeclared }];
      if (called.length === 0) return [{ key, points: key.isOwn ? POINTS.key : POINTS.role }];
      // The key is itself a link, as `employees.person_id` is. Only its table's own children mean it.
      const isSubtype = !names.core(key.table).includes(text) && this.isNamedAfter(child, key.table);
      return isSubtype ? [{ key, points: POINTS.table + COSTS.rank.undeclared }] : [];
    });
    return [...byName, ...byEnding, ...byKey];
  }

  private abbreviations(reading: Reading, child: Table): Match[] {
    const texts = new Set([...spellingsOf(reading.stem), ...spellingsOf(reading.stem.slice(-1))]);
    return [...texts].flatMap((text, at) =>
      this.names.abbreviatedAs(text).flatMap((table) => {
        // This may be a plural in another language, as `kunden` is of `kunde`.
        const core = this.names.core(table);
        const points = core.startsWith(text) && core.length - text.length <= 2 ? POINTS.role : POINTS.abbreviation;
        return table === child ? [] : this.keysOf(table, reading, points - (at > 0 ? COSTS.furtherWords / 2 : 0));
      }),
    );
  }

  private roles(reading: Reading, child: Table): Match[] {
    const present = tablesOfRole(reading.stem)
      .map((name) => (name === OWN_TABLE ? [child] : this.names.called(name)))
      .filter((tables) => tables.length > 0);
    return present.flatMap((tables, at) =>
      tables.flatMap((table) => this.keysOf(table, reading, POINTS.role - 6 * at)),
    );
  }

  /** Returns the keys of a table that a name with this marker may mean. */
  private keysOf(table: Table, { marker }: Reading, points: number): Match[] {
    return (this.keys.get(table) ?? []).flatMap((key) => {
      const isText = familyOf(key.column.type) !== 'integer';
      if (key.rank === 'main') {
        const agrees = isText || !marker || marker === 'id' || marker === key.marker;
        return [{ key, points: agrees ? points : points - COSTS.otherMarker }];
      }
      if (!key.isOwn && key.marker === 'id') return [];
      if (marker === key.marker && marker) return [{ key, points }];
      return isText && key.rank === 'unique' && marker !== 'name' ? [{ key, points: points - COSTS.rank.unique }] : [];
    });
  }

  /** Turns matches into proposals, one for each key that the child's columns can hold. */
  private ranked(matches: Match[], child: Table, column: Column): Proposal[] {
    const proposals = [...groupBy(matches, ({ key }) => key)].flatMap(([key, ways]): Proposal[] => {
      const scope = this.namesakesIn(child, key.scope);
      const cost = typeCost(column, key.column);
      if (!scope || scope.includes(column) || cost === undefined) return [];
      if (scope.length > 0 && column.type.kind === 'array') return [];
      const named = Math.max(...ways.map(({ points }) => points));
      const points = named - cost - COSTS.rank[key.rank] + this.closeness(child, key.table);
      const parentColumns = [key.column, ...key.scope];
      return [{ child, columns: [column, ...scope], parent: key.table, parentColumns, points }];
    });
    return proposals.sort((a, b) => b.points - a.points);
  }

  /** Returns the child's columns that have the same names as some others, if it has them all. */
  private namesakesIn(child: Table, others: Column[]): Column[] | undefined {
    const { readings } = this;
    const columns = others.flatMap((other) => {
      const name = readings.plainName(other);
      return child.columns.find((own) => readings.plainName(own) === name && own.type.kind === other.type.kind) ?? [];
    });
    return columns.length === others.length ? columns : undefined;
  }

  private isNamedAfter(child: Table, parent: Table): boolean {
    const [own, other] = [this.names.core(child), this.names.core(parent)];
    return own !== other && own.startsWith(other);
  }

  /** Returns a few points that decide between namesakes: for the same schema, the same prefix and a related name. */
  private closeness(child: Table, parent: Table): number {
    const hasSameStart = sharedStart(child.name, parent.name) >= (wordsOf(parent.name)[0]?.length ?? 0);
    return (
      (child.schema === parent.schema ? 0 : -8) + (hasSameStart ? 4 : 0) + (this.isNamedAfter(child, parent) ? 4 : 0)
    );
  }
}
