import type { Link } from '../model/link.js';
import type { Table } from '../model/schema.js';
import type { SyncFrame } from '../model/sync.js';
import type { BoundRows } from './bound-rows.js';
import { deletionStatements } from './deletion.js';
import { RowStatements } from './row-statements.js';
import type { SqlRenderer } from './sql-renderer.js';

/** Text is gathered into chunks of about this many characters before it is written. */
const CHUNK_LENGTH = 1 << 16;

/** A paragraph's statements are rendered as they are asked for. */
type Paragraph = Iterable<string>;

function heading({ comments, database }: SyncFrame, { dialect }: SqlRenderer): string[] {
  const lines = comments?.split(/[\p{Cc}\u2028\u2029]+/u).map((line) => `-- ${line.trim()}`) ?? [];
  if (database !== undefined && dialect.use) lines.push(dialect.use(database));
  return [...lines, ...dialect.opening];
}

/** Renders one transaction that brings the rows into a destination, whatever ids it has for them. */
export class ScriptText {
  /** This is present if some rows are deleted first. It is prepared at once, as it may turn out to be impossible. */
  private readonly deletion?: Paragraph;
  private readonly renderer: SqlRenderer;

  constructor(
    private readonly bound: BoundRows,
    private readonly frame: SyncFrame,
    { links, renderer }: { links: Link[]; renderer: SqlRenderer },
  ) {
    this.renderer = renderer;
    const { plans, writtenPlans } = bound.rows;
    const tables = [...writtenPlans].filter(({ rule }) => rule.deletesFirst).map(({ table }) => table);
    if (tables.length === 0) return;
    this.deletion = deletionStatements({ tables, matchesIn: (table) => this.matchesIn(table) }, links, renderer);
    // The script's opening has to name each place in which it will keep the ids of deleted rows.
    for (const { table, newIds } of plans) for (const column of newIds) renderer.memory(table, column);
  }

  async *chunks(): AsyncGenerator<string> {
    let text = '';
    let separator = '';
    for (const paragraph of this.paragraphs()) {
      let before = separator;
      for (const statement of paragraph) {
        text += `${before}${statement}\n`;
        before = '';
        separator = '\n';
        if (text.length < CHUNK_LENGTH) continue;
        yield text;
        text = '';
      }
    }
    yield text;
  }

  private *paragraphs(): Generator<Paragraph> {
    const { bound, frame, renderer, deletion } = this;
    const { order, writtenPlans } = bound.rows;
    const memories = [...renderer.memories.values()];
    yield [...heading(frame, renderer), ...memories.flatMap(({ opening }) => opening)];
    if (deletion) {
      yield this.forEach(order, (row) => row.beforeDeletion());
      yield deletion;
    }
    for (const row of order) yield this.statementsOf(row).main(deletion !== undefined);
    yield this.forEach(bound.onCycles, (row) => row.last());
    const keepingIds = [...writtenPlans].filter(({ inserted }) => inserted.some((column) => column.autoIncrement));
    const keptIds = keepingIds.map(({ table }) => renderer.translation.table(table));
    yield [
      ...memories.flatMap(({ closing }) => closing),
      ...renderer.dialect.closing(frame.rollback ?? false, keptIds),
    ];
  }

  private statementsOf(row: number): RowStatements {
    return new RowStatements(this.bound.read(row), this.renderer);
  }

  private *forEach(rows: Iterable<number>, render: (row: RowStatements) => string[]): Generator<string> {
    for (const row of rows) yield* render(this.statementsOf(row));
  }

  /** Yields the conditions that find those of a table's rows that are deleted first. */
  private *matchesIn(table: Table): Generator<string> {
    const { rows } = this.bound;
    for (const row of rows.order) {
      const { plan, writes } = rows.useOf(row);
      if (writes && plan.table === table) yield this.statementsOf(row).match;
    }
  }
}
