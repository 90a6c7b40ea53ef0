import { jsonOf } from '../codec/json.js';
import { rowBatches } from '../codec/row-batches.js';
import type { Extraction } from '../model/extraction.js';
import { isArrayLink } from '../model/link.js';
import type { Hop } from '../model/query.js';
import type { Table } from '../model/schema.js';
import type { Row } from '../model/values.js';
import type { Tree } from '../model/walk.js';
import type { Scratch } from '../spill/scratch.js';
import { RelatedRows } from './related-rows.js';
import { relationsOf } from './relations.js';

/** Text is gathered into chunks of about this many characters before it is written. */
const CHUNK_LENGTH = 1 << 16;

/** Nests an extraction's rows along trees, one for each root. The output is finite on cyclic data, as the trees are. */
export class Nester {
  private readonly related: RelatedRows;
  private readonly relations = new Map<Table, Map<string, Hop>>();

  constructor(
    private readonly extraction: Extraction,
    private readonly trees: Tree[],
    scratch: Scratch,
  ) {
    this.related = new RelatedRows(extraction, scratch);
  }

  /** Yields the pieces of a JSON object for each root row, without the commas between the objects. */
  async *roots(): AsyncGenerator<Iterable<string>> {
    await this.related.index(this.trees);
    for (const [index, tree] of this.trees.entries()) {
      const data = this.extraction.roots[index];
      const isInResult = this.related.resultTest(data.table);
      for await (const rows of rowBatches(data)) {
        for (const row of rows) {
          if (isInResult(row)) yield this.object(row, tree, '  ');
        }
      }
    }
  }

  private *object(row: Row, { node: { table }, branches }: Tree, indent: string): Generator<string> {
    const inner = `${indent}  `;
    const relations = this.relations.get(table) ?? relationsOf(table, [...this.extraction.links.keys()]);
    this.relations.set(table, relations);
    const fields = this.related
      .columnsOf(table)
      .map(({ name, type }, at) => `\n${inner}${JSON.stringify(name)}: ${jsonOf(row[at], type)}`);
    yield `{${fields.join(',')}`;
    for (const [name, { link, direction }] of relations) {
      yield `,\n${inner}${JSON.stringify(name)}: `;
      const branch = branches.find(({ edge }) => edge.link === link && edge.direction === direction);
      // A link from an array or with a PERIOD may have several parents, so they come as a list.
      const isSingle = direction === 'parents' && !link.key.period && !isArrayLink(link);
      if (!branch) {
        yield isSingle ? 'null' : '[]';
      } else if (isSingle) {
        const [parent] = this.related.reached(row, branch.edge);
        yield* parent ? this.object(parent, branch.tree, inner) : ['null'];
      } else {
        yield* this.list(this.related.reached(row, branch.edge), branch.tree, inner);
      }
    }
    yield `\n${indent}}`;
  }

  private *list(rows: Iterable<Row>, tree: Tree, indent: string): Generator<string> {
    let opening = '[';
    for (const row of rows) {
      yield `${opening}\n${indent}  `;
      opening = ',';
      yield* this.object(row, tree, `${indent}  `);
    }
    yield opening === '[' ? '[]' : `\n${indent}]`;
  }
}

/** Yields the text of one indented array, with the roots of all the nesters. */
export async function* nestedDocument(nesters: AsyncIterable<Nester> | Iterable<Nester>): AsyncGenerator<string> {
  let text = '[';
  let separator = '';
  for await (const nester of nesters) {
    for await (const pieces of nester.roots()) {
      text += `${separator}\n  `;
      separator = ',';
      for (const piece of pieces) {
        text += piece;
        if (text.length < CHUNK_LENGTH) continue;
        yield text;
        text = '';
      }
    }
  }
  yield `${text}${separator ? '\n' : ''}]\n`;
}
