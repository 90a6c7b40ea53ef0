import { sql } from 'kysely';
import { type Column, columnsNamed, type Table } from '../../model/schema.js';
import type { SampleBounds } from '../../model/source.js';
import { asFields, compile, eb, type Select, selectFrom, selectWithoutTable } from './builder.js';
import type { Dialect, Statement } from './dialect.js';

// These statements read a few rows from all over a table, at a cost that does not grow with the table.

/** The range of an integer key is cut into this many parts, and the first rows of each are read. */
const SLICES = 20n;
const UNBOUNDED_KINDS = ['json', 'array', 'geometry', 'other', 'any'];

function mayBeLonger({ type }: Column, length: number): boolean {
  if (type.kind === 'text' || type.kind === 'bytes') return (type.length ?? Number.POSITIVE_INFINITY) > length;
  return UNBOUNDED_KINDS.includes(type.kind);
}

/** Returns the integer column in whose order a table's rows can be reached without a scan, if it has one. */
export function slicingColumn(table: Table): Column | undefined {
  const candidates = [...columnsNamed(table, table.primaryKey.slice(0, 1)), ...table.pseudoKey];
  return candidates.find(({ type, pseudo }) => type.kind === 'integer' && (!pseudo || pseudo === 'position'));
}

/** Builds the statements that sample one table. */
export class SpreadRows {
  constructor(
    private readonly table: Table,
    private readonly bounds: SampleBounds,
    private readonly dialect: Dialect,
  ) {}

  /** Selects the least and the greatest value of a column, each by itself so that the index answers. */
  range(column: Column): Statement {
    const rows = selectFrom(this.dialect.relation(this.table));
    const ends = ['min', 'max'].map((end) => rows.select(asFields([eb.fn(end, [sql.id(column.name)])])));
    return compile(selectWithoutTable(asFields(ends)), this.dialect.compiler());
  }

  /** Selects the first rows of each part of a key's range. */
  slices(column: Column, least: bigint, greatest: bigint): Statement {
    const key = sql.id(column.name);
    const span = greatest - least + 1n;
    const count = span < SLICES ? span : SLICES;
    const startOf = (slice: number): bigint => least + (span * BigInt(slice)) / count;
    const rowsEach = Math.ceil(this.bounds.rows / Number(count));
    const slices = Array.from({ length: Number(count) }, (_, slice) =>
      this.rows(rowsEach)
        .where(key, '>=', sql.lit(startOf(slice)))
        .where(key, '<=', sql.lit(startOf(slice + 1) - 1n))
        .orderBy(key),
    );
    return this.union(slices);
  }

  /** Selects whole pages that the server picks. It returns undefined on an engine that cannot do that. */
  pages(): Statement | undefined {
    const { table, bounds, dialect } = this;
    const relation = dialect.somePages?.(table, Math.min(100, (100 * bounds.rows) / table.estimatedRows));
    return relation === undefined ? undefined : this.union([this.rows(bounds.rows, relation)]);
  }

  /** Selects the rows at both ends of the primary key, or the first ones where no index gives that order. */
  ends(): Statement {
    const { table, bounds } = this;
    const hasOrder = table.primaryKey.length > 0 && !table.primaryKeyPrefixLengths?.some(Boolean);
    if (!hasOrder || table.estimatedRows <= bounds.rows) return this.union([this.rows(bounds.rows)]);
    const half = this.rows(Math.floor(bounds.rows / 2));
    const key = sql.id(table.primaryKey[0]);
    return this.union([half.orderBy(key), half.orderBy(key, 'desc')]);
  }

  private rows(limit: number, relation = this.dialect.relation(this.table)): Select {
    const { table, dialect } = this;
    const { valueLength } = this.bounds;
    const values = table.columns.map((column) =>
      sql.raw(mayBeLonger(column, valueLength) ? dialect.readStart(column, valueLength) : dialect.read(column, table)),
    );
    return selectFrom(relation).select(asFields(values)).limit(sql.lit(limit));
  }

  private union(parts: Select[]): Statement {
    // A part of a union may have a LIMIT only inside a subquery.
    const [first, ...others] = parts.map((part): Select => selectFrom(part.as('_subset_part')).selectAll());
    return { ...compile(first.unionAll(others), this.dialect.compiler()), isUnion: others.length > 0 };
  }
}
