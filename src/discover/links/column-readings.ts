import { type Column, columnsNamed, type Table } from '../../model/schema.js';
import { wordsOf } from '../../util/english.js';

/** A marker is the part of a column's name that says "this identifies something", as `id` does in `user_id`. */
export type Marker = 'id' | 'number' | 'code' | 'uuid' | 'name';

/** This is one way to read a column's name: `billing_address_id` has the stem `billing address` and the marker `id`. */
export interface Reading {
  stem: string[];
  marker?: Marker;
  /** A role may follow the table's name, as in `id_address_delivery`. */
  roleLast?: boolean;
}

const SPELLINGS: Record<Marker, string[]> = {
  id: ['id', 'ids', 'key', 'fk', 'pk', 'sk', 'ref', 'rowid', 'oid'],
  number: ['no', 'nr', 'num', 'nbr', 'number', 'nummer', 'numero'],
  code: ['code', 'codes', 'cd', 'cod', 'codigo'],
  uuid: ['uuid', 'uuids', 'guid'],
  name: ['name', 'slug'],
};
const MARKERS = new Map(
  Object.entries(SPELLINGS).flatMap(([marker, words]) => words.map((word) => [word, marker as Marker])),
);
const JOINED_ENDING = /^(.+?)(uuid|guid|ids?|key|code|number|nummer|num|no|nr|name)$/;
const JOINED_START = /^(id|fk|cod)(.{3,})$/;
const ORDINARY_WORD = /^((un|pre)?paid|(in|is)?valid|void|grid|bid|hybrid|liquid|solid|fluid)$/;
/** A word after the marker may give a role, as in `account_id_from`. These say that the value is no identifier. */
const MEASURE = /^(count|total|sum|max|min|length|type|hash|seq|prefix|format)$/;
/** These words after a table's name tell two links to it apart, as in `account_from_id`. */
const SIDE = /^([a-z]|from|to|src|dst|dest|source|target|old|new|home|away|left|right|one|two)$/;

/** Splits a name into words, without the digits that number a repeat after its marker, as in `user_id2`. */
function plainWords(name: string): string[] {
  return wordsOf(name.replace(/(?<=id|key|code|no)_?\d+$/i, ''));
}

/** Returns the word that starts nearly all of a table's columns, as `o` does in `o_orderkey` and `o_custkey`. */
function columnPrefixOf({ columns }: Table): string | undefined {
  const starts = columns.map(({ name }) => plainWords(name)).filter((words) => words.length > 1);
  const prefix = starts.at(Math.floor(starts.length / 2))?.[0];
  const sharing = starts.filter(([first]) => first === prefix).length;
  return sharing >= 2 && sharing >= 0.7 * columns.length && !MARKERS.has(prefix ?? '') ? prefix : undefined;
}

/** Separates a marker that is written in one word with its stem, as in `userid` and `idcliente`. */
function withMarkerApart(words: string[]): string[] {
  if (words.some((word) => MARKERS.has(word))) return words;
  const at = words.findLastIndex((word) => JOINED_ENDING.test(word) && !ORDINARY_WORD.test(word));
  const [position, pattern] = at >= 0 ? [at, JOINED_ENDING] : [0, JOINED_START];
  return words.flatMap((word, index) => (index === position ? (pattern.exec(word)?.slice(1) ?? word) : word));
}

function markedReading(words: string[]): Reading | undefined {
  const at = words.findLastIndex((word) => MARKERS.has(word));
  if (at < 0) return undefined;
  const marker = MARKERS.get(words[at]);
  if (at === 0) {
    // "no_votes" and "num_orders" are counts.
    return marker === 'number' && words.length > 1 ? undefined : { stem: words.slice(1), marker, roleLast: true };
  }
  if (words.slice(at + 1).some((word) => MEASURE.test(word))) return undefined;
  // Django names the link to a model's base class `place_ptr_id`.
  const stem = words.slice(0, at).filter((word) => word !== 'fk' && word !== 'ptr');
  const hasSide = stem.length > 1 && SIDE.test(stem[stem.length - 1]) && stem[0].length > 1;
  return { stem, marker, roleLast: hasSide };
}

function readingsOfWords(words: string[]): Reading[] {
  const marked = markedReading(withMarkerApart(words));
  const readings = marked ? [marked, { stem: words }] : [{ stem: words }];
  // Digits may be part of a table's name, or number a repeat, as in `user1_id`.
  const withoutDigits = words.map((word) => word.replace(/\d+$/, '')).filter(Boolean);
  return withoutDigits.join() === words.join() ? readings : [...readings, ...readingsOfWords(withoutDigits)];
}

/** Holds the ways to read the name of each column, with and without its table's column prefix. */
export class ColumnReadings {
  private readonly readings = new Map<Column, Reading[]>();
  private readonly byPlainName = new Map<Table, Map<string, Column>>();
  private readonly keyNames = new Set<string>();

  constructor(tables: readonly Table[]) {
    for (const table of tables) {
      const prefix = columnPrefixOf(table);
      for (const column of table.columns) {
        const words = plainWords(column.name);
        const unprefixed = words.length > 1 && words[0] === prefix ? readingsOfWords(words.slice(1)) : [];
        this.readings.set(column, [...unprefixed, ...readingsOfWords(words)]);
      }
      const names = table.columns.flatMap((column) => this.plainNames(column).map((name) => [name, column] as const));
      this.byPlainName.set(table, new Map(names));
      if (table.primaryKey.length === 1) {
        for (const name of this.plainNames(columnsNamed(table, table.primaryKey)[0])) this.keyNames.add(name);
      }
    }
  }

  /** Returns the ways to read a column's name, the likeliest first. */
  of(column: Column): Reading[] {
    return this.readings.get(column) ?? [];
  }

  /** Returns the column of a table that has the same name as another, whatever their case and prefixes. */
  namesakeIn(table: Table, other: Column): Column | undefined {
    const columns = this.byPlainName.get(table);
    return this.plainNames(other)
      .map((name) => columns?.get(name))
      .find(Boolean);
  }

  /** Tells whether a column has the name of some table's whole primary key, other than a plain `id`. */
  isNameOfKey(column: Column): boolean {
    const [{ stem }] = this.of(column);
    return stem.length > 0 && this.plainNames(column).some((name) => this.keyNames.has(name));
  }

  /** Returns the texts by which names are compared. `tenant_id`, `TenantID` and `o_tenantid` have one in common. */
  plainNames(column: Column): string[] {
    const [{ stem, marker = '' }] = this.of(column);
    const whole = wordsOf(column.name).join('');
    return stem.length === 0 ? [whole] : [whole, `${stem.join('')} ${marker}${/\d*$/.exec(column.name)?.[0]}`];
  }
}
