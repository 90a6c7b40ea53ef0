import { rowsOf } from '../../codec/copy-text.js';
import { keyFrom } from '../../codec/keys.js';
import { type RowQuery, withKeys } from '../../model/query.js';
import { type Column, columnsNamed, type Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import { type Row, textOf, type Value } from '../../model/values.js';
import { wordsOf } from '../../util/english.js';
import { groupBy } from '../../util/group-by.js';
import type { Sample, Samples } from '../samples.js';
import { canSeek } from './check-values.js';
import { type Choice, chooseParent } from './choose-parent.js';
import type { Proposer } from './proposer.js';
import { spellingsOf, type TableNames } from './table-names.js';

/** This is the link that a polymorphic pair has for one of its types. */
export interface TypeChoice extends Choice {
  typeColumn: Column;
  type: NonNullable<Value>;
}

const TYPE_ENDING = /^(content|object|entity|model)?(type|class|kind|model|table|ct)(name|id)?$/;
const CONTENT_TYPE_COLUMNS = ['id', 'app_label', 'model'];
const ROWS_PER_TYPE = 50;
const MOST_TYPES = 200;

async function read(source: Source, query: RowQuery): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const batch of source.select(query)) rows.push(...rowsOf(batch, query.columns));
  return rows;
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

  /** Returns the column that may say which table an identifier belongs to. */
  typeColumnOf(table: Table, column: Column): Column | undefined {
    const [{ stem, marker }] = this.proposer.readings.of(column);
    if (stem.length === 0 || (marker !== 'id' && marker !== 'uuid') || column.type.kind === 'array') return undefined;
    const kinds = ['text', 'enum', 'any', ...(this.contentTypes ? ['integer'] : [])];
    const others = table.columns.filter((other) => other !== column && kinds.includes(other.type.kind));
    const after = (start: string): Column | undefined =>
      others.find((other) =>
        this.proposer.readings.of(other).some((reading) => {
          const name = reading.stem.join('');
          return name.startsWith(start) && TYPE_ENDING.test(name.slice(start.length));
        }),
      );
    // Django's `object_id` goes with `content_type_id`, and `target_object_id` with `target_content_type_id`.
    const isObject = /^(object|obj|entity|record|model)$/.test(stem[stem.length - 1]);
    return after(stem.join('')) ?? (isObject ? after(stem.slice(0, -1).join('')) : undefined);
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

  /** Returns rows of types and identifiers. A rare type, which a sample may miss, is found where an index leads to it. */
  private async pairs(table: Table, columns: Column[]): Promise<Sample> {
    const sample = await this.samples.of(table);
    const positions = columns.map((column) => table.columns.indexOf(column));
    const rows = sample.rows.map((row) => positions.map((at) => row[at]));
    if (!sample.whole && rows.length > 0) rows.push(...(await this.firstOfEachType(table, columns)));
    return { table: { ...table, columns }, rows: rows.filter((row) => !row.includes(null)), whole: false };
  }

  private async firstOfEachType(table: Table, columns: Column[]): Promise<Row[]> {
    const [column] = columns;
    // MySQL sorts an enum by its positions, and compares it by its labels.
    if (!canSeek(table, column) || column.type.kind === 'enum') return [];
    const rows: Row[] = [];
    let last: Value = column.type.kind === 'integer' ? 0 : '';
    for (let step = 0; step < MOST_TYPES; step++) {
      const next = await read(this.samples.source, {
        table,
        columns,
        where: [{ kind: 'compare', column, comparator: '>', operands: [last] }],
        order: [{ kind: 'column', column }],
        limit: ROWS_PER_TYPE,
      });
      rows.push(...next);
      if (next.length < ROWS_PER_TYPE) break;
      [last] = next[next.length - 1];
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
    const rows = await read(this.samples.source, { table, columns, where: [withKeys(id, keys)] });
    return new Map(rows.map(([key, app, model]) => [String(key), `${app}.${model}`]));
  }
}
