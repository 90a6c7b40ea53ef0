import { keyReader } from '../../codec/keys.js';
import { keepColumns, rowBatches } from '../../codec/row-batches.js';
import type { Constraint } from '../../model/constraint.js';
import type { TableData } from '../../model/extraction.js';
import type { Column, Schema } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import { type Row, sizeOfRow } from '../../model/values.js';
import { columnsIn, withInputs } from '../../reflect/column-inputs.js';
import { KeySet } from '../../spill/key-set.js';
import { RowIndex } from '../../spill/row-index.js';
import type { Scratch } from '../../spill/scratch.js';
import { fold } from '../collision-watch.js';

/** Rows go to the source in lots of this size, so under an exclusion constraint each meets only so many others. */
const COMPARED_ROWS = 1000;

/** A constraint is `undecided` where it could be tested only in part, or not at all. */
export type Verdict = 'met' | 'broken' | 'undecided';

function namedColumns(constraint: Constraint, schema: Schema): Column[] {
  const { kind, table } = constraint;
  if (kind === 'domain') return [constraint.column];
  if (kind === 'check') return columnsIn(constraint.expression, table, schema);
  const expressions = [...constraint.parts.map(({ expression }) => expression), constraint.where ?? ''];
  return columnsIn(expressions.join(', '), table, schema);
}

function* inStatements(rows: Row[], maxBytes: number): Generator<Row[]> {
  let some: Row[] = [];
  let bytes = 0;
  for (const row of rows) {
    bytes += sizeOfRow(row);
    if (some.length === COMPARED_ROWS || bytes > maxBytes) {
      yield some;
      some = [];
      bytes = sizeOfRow(row);
    }
    some.push(row);
  }
  yield some;
}

/** Asks the source whether rows that it does not hold, such as masked ones, would meet one of its constraints. */
export class ConstraintTrial {
  /** These are the stored columns that the constraint reads, by name or through a generated column. */
  readonly columns: Column[];
  private readonly generated: Column[];

  constructor(
    readonly constraint: Constraint,
    private readonly source: Source,
    private readonly scratch: Scratch,
  ) {
    const { table } = constraint;
    const read = withInputs(namedColumns(constraint, source.schema), table, source.schema);
    this.columns = table.columns.filter((column) => read.includes(column) && column.generated === undefined);
    this.generated = table.columns.filter((column) => read.includes(column) && column.generated !== undefined);
  }

  /** Tests a table's rows. They must not come from the source's own connection, which is asked about them meanwhile. */
  async verdictOn(data: TableData): Promise<Verdict> {
    if (!this.columns.every((column) => data.columns.includes(column))) return 'undecided';
    const narrow = keepColumns(data, (column) => this.columns.includes(column));
    if (this.constraint.kind === 'exclusion') return this.verdictOnPairs(narrow);
    let verdict: Verdict = 'met';
    const { bytes } = this.source.batchLimit;
    for await (const rows of rowBatches(narrow)) {
      const sendable = rows.filter((row) => sizeOfRow(row) <= bytes);
      if (sendable.length < rows.length) verdict = 'undecided';
      for (const some of inStatements(sendable, bytes)) {
        if (!(await this.isMetBy(narrow, some))) return 'broken';
      }
    }
    return verdict;
  }

  private isMetBy({ columns }: TableData, rows: Row[]): Promise<boolean> {
    return this.source.accepts(this.constraint, { columns, generated: this.generated, rows });
  }

  /** Rows that can conflict go to the source together. A group that is too large for that is tested in pieces. */
  private async verdictOnPairs(data: TableData): Promise<Verdict> {
    let verdict: Verdict = 'met';
    let gathered: Row[] = [];
    const { keys, index } = await this.groupRivals(data);
    for (const key of keys.range()) {
      const rivals: Row[] = [];
      for (const row of index.each(key)) {
        if (rivals.length === COMPARED_ROWS) {
          if (!(await this.isMetBy(data, rivals.splice(0)))) return 'broken';
          verdict = 'undecided';
        }
        rivals.push(row);
      }
      if (rivals.length > 1) gathered.push(...rivals);
      if (gathered.length < COMPARED_ROWS) continue;
      if (!(await this.isMetBy(data, gathered))) return 'broken';
      gathered = [];
    }
    return (await this.isMetBy(data, gathered)) ? verdict : 'broken';
  }

  /** Groups the rows by the columns that an exclusion constraint compares with `=`, as only equal ones can conflict. */
  private async groupRivals(data: TableData): Promise<{ keys: KeySet; index: RowIndex }> {
    const parts = this.constraint.kind === 'exclusion' ? this.constraint.parts : [];
    const compared = parts.filter(({ isEquality }) => isEquality).map(({ expression }) => expression);
    const isCompared = ({ name, exact, type }: Column): boolean =>
      (exact || type.kind === 'text') && (compared.includes(name) || compared.includes(`"${name}"`));
    const equal = data.columns.filter(isCompared);
    const read = keyReader(equal, [...equal.keys()]);
    const positions = equal.map((column) => data.columns.indexOf(column));
    const keys = new KeySet(this.scratch);
    const index = new RowIndex(this.scratch);
    for await (const rows of rowBatches(data)) {
      for (const row of rows) {
        const key = read(positions.map((at) => fold(row[at])));
        if (key === undefined) continue;
        keys.add(key);
        index.add(key, row);
      }
    }
    return { keys, index };
  }
}
