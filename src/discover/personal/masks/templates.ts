import { maxLengthOf } from '../../../mask/rules/column-limits.js';
import { type Column, isUnique, keyOf } from '../../../model/schema.js';
import type { Row } from '../../../model/values.js';
import type { Sample } from '../../samples.js';
import type { PersonalKind } from '../finding.js';
import { hintsOf } from '../names/name-hints.js';
import { plainName } from '../names/words.js';
import type { PersonalColumn } from '../personal-columns.js';
import { textsIn } from '../values/column-texts.js';
import { distinct, shareOf } from '../values/shares.js';

/** A recipe is a template, with the function that gives what it would make of a row's real values. */
interface Recipe {
  template: string;
  make(row: Row): string;
}

/** The masks give no longer names than these, a tag for a unique column aside, and keys have no more characters. */
const LONGEST = { first_name: 11, last_name: 13, name: 25, tag: 13, integer: 10, uuid: 36 };
const DOMAIN = '@example.test';
const CASES: [filter: string, change: (text: string) => string][] = [
  ['', (text) => text],
  ['|lower', (text) => text.toLowerCase()],
  ['|upper', (text) => text.toUpperCase()],
];

const canBeNamed = ({ name, type }: Column): boolean => !/[{}|]|^\s|\s$/.test(name) && type.kind !== 'array';

/** Writes the templates by which the masked columns of one row agree with each other, as the real ones did. */
export class Templates {
  private readonly kinds = new Map<Column, PersonalKind>();

  constructor(
    private readonly sample: Sample,
    found: PersonalColumn[],
  ) {
    for (const { column, finding } of found) {
      if (finding.place === 'whole' && canBeNamed(column)) this.kinds.set(column, finding.kind);
    }
  }

  /** Rebuilds a column that repeats others of its row, such as a full name or an address of mail in capitals. */
  repeating(column: Column): string | undefined {
    const filled = this.sample.rows.filter((row) => this.textOf(row, column) !== '');
    const fits = ({ make }: Recipe): boolean => shareOf(filled, (row) => make(row) === this.textOf(row, column)) >= 0.8;
    const fullNames = this.fullNames(column);
    const recipe = [...this.copies(column), ...fullNames].find(fits);
    const isFullName = this.kinds.get(column) === 'name' && /^(full_?|display_?)?name$/.test(plainName(column.name));
    return (recipe ?? (isFullName ? fullNames[0] : undefined))?.template;
  }

  /** Makes a person's own address of mail from their masked name, and the row's key to keep it unique. */
  ownAddress(column: Column): string | undefined {
    const key = this.key();
    if (!key || column !== this.plainest('email')) return undefined;
    // Where one person has many rows, each would get another address.
    const addresses = this.sample.rows.map((row) => this.textOf(row, column)).filter(Boolean);
    if (distinct(addresses).length < addresses.length * 0.95) return undefined;

    const parts = [this.plainest('first_name'), this.plainest('last_name')].filter((part) => part !== undefined);
    const names = parts.length > 0 ? parts : [this.plainest('name')].filter((name) => name !== undefined);
    const room = maxLengthOf(column) - DOMAIN.length - (key.type.kind === 'integer' ? LONGEST.integer : LONGEST.uuid);
    while (this.widthOf(names) > room && names.length > 0) names.pop();
    if (names.length === 0) return undefined;
    // An address may not start with a dot or have two in a row, as it would where a name is missing.
    const isAlwaysNamed = this.sample.rows.every((row) => names.every((name) => this.textOf(row, name) !== ''));
    return [...names.map(({ name }) => `{${name}|slug}`), `{${key.name}}`].join(isAlwaysNamed ? '.' : '_') + DOMAIN;
  }

  /** Makes an address at the one domain that a check allows. */
  requiredAddress(column: Column): string | undefined {
    const key = this.key();
    const checks = this.sample.table.checks.filter(({ expression }) => expression.includes(column.name));
    const [domain] = checks.flatMap(({ expression }) => /@[a-z\d-]+(\\*\.[a-z\d-]+)+/i.exec(expression)?.[0] ?? []);
    return key && domain && this.kinds.get(column) === 'email'
      ? `masked.{${key.name}}${domain.replaceAll('\\', '')}`
      : undefined;
  }

  private key(): Column | undefined {
    const [key, ...others] = keyOf(this.sample.table);
    return key && others.length === 0 && canBeNamed(key) && ['integer', 'uuid'].includes(key.type.kind)
      ? key
      : undefined;
  }

  private textOf(row: Row, column: Column): string {
    return textsIn(row[this.sample.table.columns.indexOf(column)], column)[0] ?? '';
  }

  /** Of `email` and `manager_email`, the shorter name is the row's own. */
  private plainest(kind: PersonalKind): Column | undefined {
    const columns = [...this.kinds.keys()].filter((column) => this.kinds.get(column) === kind);
    const named = columns.filter(({ name }) => hintsOf(name, 'people').length > 0);
    return (named.length > 0 ? named : columns).sort((a, b) => a.name.length - b.name.length)[0];
  }

  /** Returns the most characters that these masked names take, with one more after each. */
  private widthOf(names: Column[]): number {
    const widths = names.map((column) => {
      const kind = this.kinds.get(column);
      const longest = kind === 'first_name' || kind === 'last_name' ? LONGEST[kind] : LONGEST.name;
      return Math.min(maxLengthOf(column), longest + (isUnique(this.sample.table, [column]) ? LONGEST.tag : 0));
    });
    return widths.reduce((sum, width) => sum + width + 1, 0);
  }

  private copies(column: Column): Recipe[] {
    const kind = this.kinds.get(column);
    const original = kind && this.plainest(kind);
    if (!original || original === column || maxLengthOf(column) < Math.min(maxLengthOf(original), 100)) return [];
    return CASES.map(([filter, change]) => ({
      template: `{${original.name}${filter}}`,
      make: (row) => change(this.textOf(row, original)),
    }));
  }

  private fullNames(column: Column): Recipe[] {
    const [first, last] = [this.plainest('first_name'), this.plainest('last_name')];
    if (!first || !last || column === first || column === last) return [];
    if (isUnique(this.sample.table, [column]) || maxLengthOf(column) <= this.widthOf([first, last])) return [];
    const orders: [Column, string, Column][] = [
      [first, ' ', last],
      [last, ', ', first],
      [last, ' ', first],
    ];
    return orders.flatMap(([left, gap, right]) =>
      CASES.map(([filter, change]) => ({
        template: `{${left.name}${filter}}${gap}{${right.name}${filter}}`,
        make: (row: Row) => change(this.textOf(row, left) + gap + this.textOf(row, right)),
      })),
    );
  }
}
