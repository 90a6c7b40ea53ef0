import { isUtf8 } from 'node:buffer';
import { hash } from 'node:crypto';
import type { Context } from '../../model/context.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { Endpoint, Identity } from '../../model/endpoint.js';
import { ConnectionError } from '../../model/errors.js';
import type { DirectCopy } from '../../model/extraction.js';
import type { RowQuery } from '../../model/query.js';
import type { Source, SourceOptions } from '../../model/source.js';
import {
  BATCH_BYTES,
  BATCH_ROWS,
  type Batch,
  directlyCopied,
  RawText,
  type Row,
  sizeOfRow,
} from '../../model/values.js';
import type { Dialect, Statement } from '../sql/dialect.js';
import { selectStatement } from '../sql/select.js';
import { SqlSource } from '../sql/sql-source.js';
import { type Catalog, readCatalog } from './catalog.js';
import type { SqliteSession } from './connect.js';
import { DIGEST_FUNCTION, dialect } from './dialect.js';
import { folded } from './entries.js';
import { identify, pathOf } from './identify-file.js';
import { definitionsOf } from './native.js';
import { openSnapshot, type Snapshot } from './snapshot.js';
import { withStandIns } from './stand-in-tables.js';

/** The driver puts U+FFFD in the place of bytes that are not UTF-8. */
function mayBeDamaged(row: Row): boolean {
  for (const value of row) if (typeof value === 'string' && value.includes('\ufffd')) return true;
  return false;
}

/** A file that changed under a read can give wrong rows, or any error at all. */
function verified<T>(snapshot: Snapshot, read: () => T): T {
  try {
    return read();
  } finally {
    snapshot.verify();
  }
}

/** These are the parts of an open source. The session is the snapshot's own, or one on a copy of it in memory. */
interface OpenFile {
  session: SqliteSession;
  catalog: Catalog;
  snapshot: Snapshot;
}

/** Returns the dialect for a connection that has attached the source under another schema's name. */
function attachedDialect(schema: string): Dialect {
  return { ...dialect, relation: (table) => `${schema}.${dialect.relation(table)}` };
}

class SqliteSource extends SqlSource {
  readonly batchLimit = { keys: 100_000, bytes: 4_000_000 };
  private readonly session: SqliteSession;
  private readonly catalog: Catalog;
  private readonly snapshot: Snapshot;
  private readonly isUtf8: boolean;
  private reading?: IterableIterator<Row>;

  constructor({ session, catalog, snapshot }: OpenFile, identity: Identity) {
    super(catalog.schema, identity, dialect);
    this.session = session;
    this.catalog = catalog;
    this.snapshot = snapshot;
    this.isUtf8 = session.database.pragma('encoding', { simple: true }) === 'UTF-8';
  }

  async close(): Promise<void> {
    this.reading?.return?.();
    this.session.database.close();
    this.snapshot.close();
  }

  override async *select(query: RowQuery, directCopy?: DirectCopy): AsyncGenerator<Batch> {
    let copiedRows: number | undefined;
    if (directCopy && this.allowsDirectCopy(query)) {
      const render = (schema: string): string => selectStatement(query, attachedDialect(schema)).text;
      copiedRows = await directCopy(this.snapshot.file, render);
    }
    this.snapshot.verify();
    if (copiedRows === undefined) yield* super.select(query);
    else yield directlyCopied(copiedRows);
  }

  protected stream(statement: Statement): AsyncIterable<Batch> {
    return this.session.stream(statement.text, this.batches(statement));
  }

  protected attempt({ text, parameters }: Statement): Promise<Row[]> {
    return this.session.query(text, parameters).finally(() => this.snapshot.verify());
  }

  protected async readDefinitions(): Promise<DdlStatement[]> {
    return verified(this.snapshot, () => definitionsOf(this.session, this.catalog));
  }

  /** On the destination's connection, the user's SQL would find the wrong tables, and there are no stand-ins. */
  private allowsDirectCopy(query: RowQuery): boolean {
    const isByKeysAlone = !query.flags?.length && query.where.every(({ kind }) => kind === 'keys');
    return isByKeysAlone && !this.catalog.needingStandIns.some(({ table }) => table.id === query.table.id);
  }

  private async *batches(statement: Statement): AsyncGenerator<Batch> {
    const { session } = this;
    const rows = this.rows(statement);
    const read = (): Row[] => {
      const batch: Row[] = [];
      for (let bytes = 0; batch.length < BATCH_ROWS && bytes < BATCH_BYTES; ) {
        const { done, value } = rows.next();
        if (done) break;
        batch.push(value);
        bytes += sizeOfRow(value);
      }
      return batch;
    };
    const fill = (): Row[] => verified(this.snapshot, read);
    try {
      // The user's SQL may scan for long before it gives a row.
      const next = statement.hasUserSql ? () => session.context.blocking(fill) : fill;
      for (let batch = await next(); batch.length > 0; batch = await next()) {
        yield batch;
        await session.breathe();
      }
    } finally {
      rows.return(undefined);
    }
  }

  /** At the first sign of damaged text, the rest of the rows are read again with their text as bytes. */
  private *rows({ text, parameters, hasLimit, isUnion }: Statement): Generator<Row> {
    const { database } = this.session;
    const prepared = database.prepare<unknown[], Row>(text).raw();
    let given = 0;
    let damaged = false;
    this.reading = prepared.iterate(...parameters);
    for (const row of this.reading) {
      damaged = this.isUtf8 && mayBeDamaged(row);
      if (damaged) break;
      given++;
      yield row;
    }
    if (!damaged) return;
    const names = prepared.columns().map((_, at) => `c${at}`);
    const fields = names.map((name) => `${name}, CASE typeof(${name}) WHEN 'text' THEN CAST(${name} AS BLOB) END`);
    // A LIMIT on both levels keeps SQLite from merging them, so the inner query runs as before, in the same order.
    const inner = hasLimit || isUnion ? text : `${text} LIMIT -1`;
    const rest = `SELECT ${fields.join(', ')} FROM found LIMIT -1 OFFSET ${given}`;
    const again = `WITH found (${names.join(', ')}) AS (${inner}) ${rest}`;
    this.reading = database
      .prepare<unknown[], Row>(again)
      .raw()
      .iterate(...parameters);
    for (const pairs of this.reading) {
      yield names.map((_, at) => {
        const bytes = pairs[at * 2 + 1];
        return bytes instanceof Buffer && !isUtf8(bytes) ? new RawText(bytes) : pairs[at * 2];
      });
    }
  }
}

function warnOfCollations({ parts, schema }: Catalog, context: Context): void {
  const linked = schema.foreignKeys.filter(({ parent, parentColumns }) =>
    parentColumns.some((column) => parts.get(folded(parent))?.collated.has(folded(column))),
  );
  if (linked.length === 0) return;
  const names = linked.map(({ child, columns }) => `${child}.${columns.join('+')}`).join(', ');
  context.warn(
    `${names}: the parent's key has a collation that only the application defines, so only the same spelling matches.`,
  );
}

export async function openSource(endpoint: Endpoint, options: SourceOptions, context: Context): Promise<Source> {
  const path = pathOf(endpoint);
  const identity = identify(path);
  if (!identity) throw new ConnectionError(`Cannot open the source, ${path}: there is no such file.`);
  const snapshot = await openSnapshot(path, { side: 'source', context, timeoutSeconds: options.timeoutSeconds });
  try {
    const catalog = verified(snapshot, () => readCatalog(snapshot.session));
    warnOfCollations(catalog, context);
    const session = await withStandIns(snapshot.session, catalog);
    session.database.function(DIGEST_FUNCTION, { deterministic: true }, (text) =>
      hash('md5', String(text)).slice(0, 8),
    );
    return new SqliteSource({ session, catalog, snapshot }, identity);
  } catch (error) {
    snapshot.close();
    throw error;
  }
}
