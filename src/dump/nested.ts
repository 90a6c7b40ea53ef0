import { asParentKey } from '../codec/collation-equal-keys.js';
import { jsonOf } from '../codec/json.js';
import { keyReader } from '../codec/keys.js';
import { equalColumns, periodsMeet } from '../codec/periods.js';
import { rowBatches } from '../codec/row-batches.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { KeyOfRow } from '../model/keys.js';
import type { Link } from '../model/link.js';
import type { Hop } from '../model/query.js';
import { keyOf, type Table } from '../model/schema.js';
import type { Row } from '../model/values.js';
import { edgesOf, type Tree, type WalkEdge } from '../model/walk.js';
import { RowIndex } from '../spill/row-index.js';
import type { Scratch } from '../spill/scratch.js';
import { groupBy } from '../util/group-by.js';
import { relationsOf } from './relations.js';

const CHUNK = 1 << 16;

/** Nests an extraction's rows along trees. It is finite on cyclic data, as the trees are. */
export class Nester {
  private readonly data: Map<Table, TableData>;
  private readonly links: Link[];
  private readonly relations = new Map<Table, Map<string, Hop>>();
  /** By link: the parents, and the children that it applies to. Both are filed under the parent's spelling. */
  private readonly indexes = new Map<Link, Record<Hop['direction'], RowIndex>>();
  private readonly foreignKeyReaders = new Map<Link, KeyOfRow>();
  private readonly held = new Map<Table, RowIndex>();

  constructor(
    private readonly extraction: Extraction,
    private readonly trees: Tree[],
    private readonly scratch: Scratch,
  ) {
    this.data = new Map(extraction.tables.map((data) => [data.table, data]));
    this.links = [...extraction.links.keys()];
  }

  /** An element of a JSON array for each root, without the commas between them. */
  async *roots(): AsyncGenerator<Iterable<string>> {
    await this.fileRows();
    for (const [index, tree] of this.trees.entries()) {
      const data = this.extraction.roots[index];
      const key = keyOf(data.table);
      const read = this.reader(data.table, key);
      for await (const rows of rowBatches(data)) {
        for (const row of rows) {
          // A cap may have kept a matching row out of the result.
          const rowId = key.length > 0 ? read(row) : undefined;
          if (rowId === undefined || this.held.get(data.table)?.get(rowId).length) yield this.object(row, tree, '  ');
        }
      }
    }
  }

  private columnsOf(table: Table): TableData['columns'] {
    return this.data.get(table)?.columns ?? [];
  }

  private reader(table: Table, columns: TableData['columns'], comparedAs = columns): KeyOfRow {
    return keyReader(
      comparedAs,
      columns.map((column) => this.columnsOf(table).indexOf(column)),
    );
  }

  private async fileRows(): Promise<void> {
    const { extraction, scratch, trees } = this;
    const filings: {
      data: TableData | undefined;
      read: KeyOfRow;
      index: RowIndex;
      keyOnly?: true;
    }[] = [];
    for (const [link, edges] of groupBy(trees.flatMap(edgesOf), (edge) => edge.link)) {
      const own = { parents: new RowIndex(scratch), children: new RowIndex(scratch) };
      const { columns, parentColumns } = equalColumns(link);
      const foreignKeyReader = asParentKey(extraction, link, this.reader(link.child, columns, parentColumns));
      this.indexes.set(link, own);
      this.foreignKeyReaders.set(link, foreignKeyReader);
      const isConditional = link.key.where !== undefined;
      if (isConditional || edges.some((edge) => edge.direction === 'children')) {
        const data = isConditional ? extraction.conditionalChildren.get(link) : this.data.get(link.child);
        filings.push({ data, read: foreignKeyReader, index: own.children });
      }
      if (edges.some((edge) => edge.direction === 'parents')) {
        filings.push({
          data: this.data.get(link.parent),
          read: this.reader(link.parent, parentColumns),
          index: own.parents,
        });
      }
    }
    for (const table of new Set(trees.map((tree) => tree.node.table))) {
      const index = new RowIndex(scratch);
      this.held.set(table, index);
      filings.push({ data: this.data.get(table), read: this.reader(table, keyOf(table)), index, keyOnly: true });
    }
    for (const [data, own] of groupBy(filings, (filing) => filing.data)) {
      for await (const rows of data ? rowBatches(data) : []) {
        for (const { read, index, keyOnly } of own) {
          for (const row of rows) {
            const key = read(row);
            if (key !== undefined) index.add(key, keyOnly ? [] : row);
          }
        }
      }
    }
  }

  /** Children come highest key first, as the walk took them. */
  private reached(row: Row, edge: WalkEdge): Row[] {
    const { link, direction, limit } = edge;
    const indexes = this.indexes.get(link);
    const { parentColumns } = equalColumns(link);
    const key =
      direction === 'parents' ? this.foreignKeyReaders.get(link)?.(row) : this.reader(link.parent, parentColumns)(row);
    if (key === undefined || !indexes) return [];
    const meet = (child: Row, parent: Row): boolean =>
      periodsMeet(
        link,
        { columns: this.columnsOf(link.child), values: child },
        { columns: this.columnsOf(link.parent), values: parent },
      );
    if (direction === 'children') {
      const children = indexes.children.get(key).filter((child) => meet(child, row));
      return children.reverse().slice(0, limit);
    }
    const isThisRow = (other: Row): boolean => other.every((value, at) => String(value) === String(row[at]));
    const applies = link.key.where === undefined || indexes.children.get(key).some(isThisRow);
    return applies ? indexes.parents.get(key).filter((parent) => meet(row, parent)) : [];
  }

  private *object(row: Row, { node: { table }, branches }: Tree, indent: string): Generator<string> {
    const inner = `${indent}  `;
    const relations = this.relations.get(table) ?? relationsOf(table, this.links);
    this.relations.set(table, relations);
    const fields = this.columnsOf(table).map(
      ({ name, type }, at) => `\n${inner}${JSON.stringify(name)}: ${jsonOf(row[at], type)}`,
    );
    yield `{${fields.join(',')}`;
    for (const [name, { link, direction }] of relations) {
      yield `,\n${inner}${JSON.stringify(name)}: `;
      const branch = branches.find(({ edge }) => edge.link === link && edge.direction === direction);
      const found = branch ? this.reached(row, branch.edge) : [];
      // A link with a PERIOD may have several parents, so they come as a list.
      const isSingle = direction === 'parents' && !link.key.period;
      if (!branch || found.length === 0) {
        yield isSingle ? 'null' : '[]';
      } else if (isSingle) {
        yield* this.object(found[0], branch.tree, inner);
      } else {
        for (const [index, child] of found.entries()) {
          yield `${index === 0 ? '[' : ','}\n${inner}  `;
          yield* this.object(child, branch.tree, `${inner}  `);
        }
        yield `\n${inner}]`;
      }
    }
    yield `\n${indent}}`;
  }
}

/** One indented array of the roots of all the nesters. */
export async function* nestedDocument(nesters: AsyncIterable<Nester> | Iterable<Nester>): AsyncGenerator<string> {
  let text = '[';
  let separator = '';
  for await (const nester of nesters) {
    for await (const pieces of nester.roots()) {
      text += `${separator}\n  `;
      separator = ',';
      for (const piece of pieces) {
        text += piece;
        if (text.length < CHUNK) continue;
        yield text;
        text = '';
      }
    }
  }
  yield `${text}${separator ? '\n' : ''}]\n`;
}
