import { keyFrom } from '../../codec/keys.js';
import type { Link } from '../../model/link.js';
import { withKeys } from '../../model/query.js';
import { type Column, columnsNamed, type Table } from '../../model/schema.js';
import { type Row, textOf, type Value } from '../../model/values.js';
import { wordsOf } from '../../util/english.js';
import { groupBy } from '../../util/group-by.js';
import type { Sample, Samples } from '../samples.js';
import { type Choice, chooseParent } from './choose-parent.js';
import { mayIdentify } from './parent-keys.js';
import { POINTS } from './points.js';
import type { Proposer } from './proposer.js';
import { ROWS_PER_SEEK, readRows, seekRows } from './seek-rows.js';
import { spellingsOf, type TableNames } from './table-names.js';

/** This is the link that a polymorphic pair has for one of its types. */
export interface TypeChoice extends Choice {
  typeColumn: Column;
  type: NonNullable<Value>;
}

const TYPE_ENDING = /^(content|object|entity|model)?(type|class|kind|model|table|ct)(name|id)?$/;
const ANY_OBJECT = /^(object|obj|entity|record|model)$/;
const CONTENT_TYPE_COLUMNS = ['id', 'app_label', 'model'];
const MOST_TYPES = 200;

/** Tells whether a name is a stem followed by a word for "type". */
function isTypeOf(stem: string[], name: string[]): boolean {
  const [start, text] = [stem.join(''), name.join('')];
  return text.startsWith(start) && TYPE_ENDING.test(text.slice(start.length));
}

/** Returns the tables that a class stands for: `Blog::Post` is in `blog_posts`, and `App\Models\Post` in `posts`. */
function tablesOfClass(name: string, names: TableNames): Table[] {
  const parts = name.split(/::|[\\./]/);
  for (const start of parts.keys()) {
    const texts = spellingsOf(parts.slice(start).flatMap(wordsOf));
    const named = texts.flatMap((text) => names.named(text));
    const tables = named.length > 0 ? named : texts.flatMap((text) => names.called(text));
    if (tables.length > 0) return tables;
  }
  return [];
}

/** Finds the links of pairs such as `record_type` and `record_id`, in which one column says where the other points. */
export class PolymorphicPairs {
  /** This is Django's table of models, at which its type columns point. */
  readonly contentTypes?: Table;

  constructor(
    private readonly proposer: Proposer,
    private readonly samples: Samples,
  ) {
    this.contentTypes = samples.source.schema.tables.find(
      ({ name, columns }) =>
        name.endsWith('content_type') &&
        CONTENT_TYPE_COLUMNS.every((wanted) => columns.some((own) => own.name === wanted)),
    );
  }

  /** Maps each identifier that may be half of a pair to the column that says which table it belongs to. */
  typeColumnsOf(table: Table, known: Link[]): Map<Column, Column> {
    const { readings } = this.proposer;
    const typeColumns = table.columns.filter((column) => this.mayHoldTypes(table, column, known));
    const typeColumnOf = (stem: string[]): Column | undefined =>
      typeColumns.find((column) => readings.of(column).some((reading) => isTypeOf(stem, reading.stem)));
    const pairs = new Map<Column, Column>();
    for (const column of table.columns) {
      const [{ stem, marker }] = readings.of(column);
      if (stem.length === 0 || (marker !== 'id' && marker !== 'uuid') || !mayIdentify(column.type)) continue;
      // Django's `object_id` goes with `content_type_id`, and `target_object_id` with `target_content_type_id`.
      const isObject = ANY_OBJECT.test(stem[stem.length - 1]);
      const typeColumn = typeColumnOf(stem) ?? (isObject ? typeColumnOf(stem.slice(0, -1)) : undefined);
      if (typeColumn && typeColumn !== column) pairs.set(column, typeColumn);
    }
    return pairs;
  }

  /** Returns a choice for each type that names a table, and the number of all types. */
  async choices(table: Table, column: Column, typeColumn: Column): Promise<{ choices: TypeChoice[]; types: number }> {
    const pairs = await this.pairs(table, [typeColumn, column]);
    const byType = [...groupBy(pairs.rows, ([type]) => textOf(type ?? '')).values()].slice(0, MOST_TYPES);
    const classes = await this.classNames(
      byType.map(([[type]]) => type),
      typeColumn,
    );
    const choices: TypeChoice[] = [];
    for (const rows of byType) {
      const [[type]] = rows;
      const tables = tablesOfClass(classes.get(textOf(type ?? '')) ?? '', this.proposer.names);
      const proposals = this.proposer.toTables(table, column, tables);
      const choice = await chooseParent(proposals, { ...pairs, rows }, this.samples);
      if (choice && type !== null) choices.push({ ...choice, typeColumn, type });
    }
    return { choices, types: byType.length };
  }

  /** Types are text, or else the ids of Django's content types, unless their column plainly points elsewhere. */
  private mayHoldTypes(table: Table, column: Column, known: Link[]): boolean {
    if (column.type.kind !== 'integer') return ['text', 'enum', 'any'].includes(column.type.kind);
    if (!this.contentTypes) return false;
    const link =
      known.find(({ columns }) => columns.includes(column)) ??
      this.proposer.forColumn(table, column).find(({ points }) => points >= POINTS.relative);
    return !link || link.parent === this.contentTypes;
  }

  /** Returns rows of types and identifiers. A rare type, which a sample may miss, is found where an index leads to it. */
  private async pairs(table: Table, columns: Column[]): Promise<Sample> {
    const sample = await this.samples.of(table);
    const positions = columns.map((column) => table.columns.indexOf(column));
    const rows = sample.rows.map((row) => positions.map((at) => row[at]));
    if (!sample.whole && rows.length > 0) rows.push(...(await this.firstOfEachType(table, columns)));
    return { table: { ...table, columns }, rows: rows.filter((row) => !row.includes(null)), whole: false };
  }

  private async firstOfEachType(table: Table, columns: Column[]): Promise<Row[]> {
    const rows: Row[] = [];
    for (let step = 0; step < MOST_TYPES; step++) {
      const next = await seekRows(this.samples.source, { table, columns }, rows.at(-1)?.[0]);
      rows.push(...next);
      if (next.length < ROWS_PER_SEEK) break;
    }
    return rows;
  }

  /** Maps each type's text to the name of its class. A number is the id of one of Django's content types. */
  private async classNames(types: Value[], typeColumn: Column): Promise<Map<string, string>> {
    const table = this.contentTypes;
    if (typeColumn.type.kind !== 'integer') return new Map(types.map((type) => [String(type), String(type)]));
    if (!table || (await this.samples.of(table)).rows.length === 0) return new Map();
    const columns = columnsNamed(table, CONTENT_TYPE_COLUMNS);
    const id = columns.slice(0, 1);
    const keys = types.flatMap((type) => keyFrom([type], id) ?? []);
    const rows = await readRows(this.samples.source, { table, columns, where: [withKeys(id, keys)] });
    return new Map(rows.map(([key, app, model]) => [String(key), `${app}.${model}`]));
  }
}
