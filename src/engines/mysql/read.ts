import type { Context } from '../../model/context.js';
import type { Definition, Identity, ServerEndpoint, Source, SourceOptions } from '../../model/engine.js';
import type { Column } from '../../model/schema.js';
import type { Batch, Row } from '../../model/values.js';
import type { Statement } from '../sql/dialect.js';
import { SqlSource } from '../sql/source.js';
import { type Catalog, readCatalog } from './catalog.js';
import { connect } from './connect.js';
import { decodeBatch } from './decode.js';
import { dialect } from './dialect.js';
import { readNativeSchema } from './native.js';
import type { MysqlSession } from './session.js';

/** A snapshot cannot be shared without locks, so all is read on one connection. */
class MysqlSource extends SqlSource {
  readonly batchLimit: Source['batchLimit'];

  constructor(
    private readonly session: MysqlSession,
    private readonly catalog: Catalog,
    identity: Identity,
  ) {
    super(catalog.schema, identity, dialect);
    // Escaping and UTF-8 can make a key several times longer.
    this.batchLimit = { keys: 50_000, bytes: Math.min(1_200_000, session.packetBytes / 5) };
  }

  close(): Promise<void> {
    return this.session.close();
  }

  protected async *stream({ text }: Statement, columns: Column[]): AsyncGenerator<Batch> {
    for await (const packets of this.session.stream(text)) yield decodeBatch(packets, columns);
  }

  protected attempt({ text }: Statement): Promise<Row[]> {
    return this.session.query(text);
  }

  protected override sizesQuery(): string {
    return 'SELECT table_schema, table_name, data_length FROM information_schema.tables WHERE table_schema = database()';
  }

  protected readDefinitions(): Promise<Definition[]> {
    return readNativeSchema(this.session, this.catalog);
  }
}

export async function openSource(endpoint: ServerEndpoint, options: SourceOptions, context: Context): Promise<Source> {
  const session = await connect(endpoint, 'source', options, context);
  try {
    await session.execute('SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY');
    await session.execute('START TRANSACTION WITH CONSISTENT SNAPSHOT');
    const catalog = await readCatalog(session, endpoint.database, options.mentionedTables);
    const { tables } = catalog.schema;
    const unshielded = tables.filter((table) => table.nonTransactional).map((table) => table.id);
    if (unshielded.length > 0)
      context.notice(`The snapshot does not cover tables without transactions: ${unshielded.join(', ')}.`);
    const identity = await session.identify([...new Set([endpoint.database, ...tables.map((table) => table.schema)])]);
    return new MysqlSource(session, catalog, identity);
  } catch (error) {
    await session.close();
    throw error;
  }
}
