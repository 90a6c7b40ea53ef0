import { isUtf8 } from 'node:buffer';
import { hash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Context } from '../../model/context.js';
import type { Definition, Endpoint, Identity, Source, SourceOptions } from '../../model/engine.js';
import { ConnectionError, codeOf } from '../../model/errors.js';
import type { Shortcut, SourceFile } from '../../model/extraction.js';
import type { RowQuery } from '../../model/query.js';
import { BATCH_BYTES, BATCH_ROWS, type Batch, RawText, type Row, sizeOfRow } from '../../model/values.js';
import type { Dialect, Statement } from '../sql/dialect.js';
import { selectStatement } from '../sql/select.js';
import { SqlSource } from '../sql/source.js';
import { readCatalog } from './catalog.js';
import { SqliteSession } from './connect.js';
import { DIGEST_FUNCTION, dialect } from './dialect.js';
import { identify, pathOf } from './file.js';
import { definitionsOf } from './native.js';
import { watchFile } from './watch.js';

/** The driver puts this in the place of bytes that are not UTF-8. */
function mayBeDamaged(row: Row): boolean {
  for (const value of row) if (typeof value === 'string' && value.includes('\ufffd')) return true;
  return false;
}

class SqliteSource extends SqlSource {
  readonly batchLimit = { keys: 100_000, bytes: 4_000_000 };
  private readonly isUtf8: boolean;
  private reading?: IterableIterator<Row>;

  constructor(
    private readonly session: SqliteSession,
    private readonly catalog: ReturnType<typeof readCatalog>,
    identity: Identity,
    private readonly file: SourceFile & { close(): void },
  ) {
    super(catalog.schema, identity, dialect);
    this.isUtf8 = session.database.pragma('encoding', { simple: true }) === 'UTF-8';
  }

  async close(): Promise<void> {
    this.reading?.return?.();
    this.session.database.close();
    this.file.close();
  }

  override async *select(query: RowQuery, shortcut?: Shortcut): AsyncGenerator<Batch> {
    // The user's SQL would find the destination's tables under the names that it uses.
    const plain = !query.flags?.length && query.where.every(({ kind }) => kind === 'keys');
    const attached = (schema: string): Dialect => ({
      ...dialect,
      relation: (table) => `${schema}.${dialect.relation(table)}`,
    });
    const length = plain
      ? await shortcut?.(this.file, (schema) => selectStatement(query, attached(schema)).text)
      : undefined;
    if (length === undefined) yield* super.select(query);
    else yield { text: Buffer.alloc(0), length };
  }

  protected stream(statement: Statement): AsyncIterable<Batch> {
    return this.session.stream(statement.text, this.batches(statement));
  }

  protected attempt({ text, parameters }: Statement): Promise<Row[]> {
    return this.session.query(text, parameters);
  }

  protected async readDefinitions(): Promise<Definition[]> {
    return definitionsOf(this.session, this.catalog);
  }

  private async *batches(statement: Statement): AsyncGenerator<Batch> {
    const { session } = this;
    const rows = this.rows(statement);
    const fill = (): Row[] => {
      const batch: Row[] = [];
      for (let bytes = 0; batch.length < BATCH_ROWS && bytes < BATCH_BYTES; ) {
        const { done, value } = rows.next();
        if (done) break;
        batch.push(value);
        bytes += sizeOfRow(value);
      }
      return batch;
    };
    try {
      // The user's SQL may scan for long before it gives a row.
      const next = statement.text.includes('\n') ? () => session.context.blocking(fill) : fill;
      for (let batch = await next(); batch.length > 0; batch = await next()) {
        yield batch;
        await session.breathe();
      }
    } finally {
      rows.return(undefined);
    }
  }

  /** At the first sign of damaged text, the rest of the rows are read again with their text as bytes. */
  private *rows({ text, parameters }: Statement): Generator<Row> {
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
    const inner = /\bLIMIT -?\d+( OFFSET \d+)?$/.test(text) || text.includes(' UNION ALL ') ? text : `${text} LIMIT -1`;
    const again = `WITH found (${names.join(', ')}) AS (${inner}) SELECT ${fields.join(', ')} FROM found LIMIT -1 OFFSET ${given}`;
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

async function openSnapshot(name: string, { timeoutSeconds }: SourceOptions, context: Context): Promise<SqliteSession> {
  const session = new SqliteSession(name, 'source', context, timeoutSeconds, { readonly: true, fileMustExist: true });
  try {
    // The snapshot starts with the first read.
    await session.executeBlocking('BEGIN; SELECT count(*) FROM sqlite_master');
    return session;
  } catch (error) {
    session.database.close();
    throw error;
  }
}

export async function openSource(endpoint: Endpoint, options: SourceOptions, context: Context): Promise<Source> {
  const path = pathOf(endpoint);
  const identity = identify(path);
  if (!identity) throw new ConnectionError(`Cannot open the source, ${path}: there is no such file.`);
  const file = watchFile(path);
  const session = await openSnapshot(path, options, context).catch((error: unknown) => {
    file.close();
    // A WAL file needs companions, which a read-only folder does not allow. Without them, no one is writing it.
    const needsCompanions = /^SQLITE_(READONLY|CANTOPEN)/.test(codeOf(error) ?? '') && !existsSync(`${path}-wal`);
    if (!needsCompanions || existsSync(`${path}-journal`)) throw error;
    return openSnapshot(`${pathToFileURL(path).href}?immutable=1`, options, context);
  });
  try {
    session.database.function(DIGEST_FUNCTION, { deterministic: true }, (text) =>
      hash('md5', String(text)).slice(0, 8),
    );
    return new SqliteSource(session, readCatalog(session), identity, file);
  } catch (error) {
    file.close();
    session.database.close();
    throw error;
  }
}
