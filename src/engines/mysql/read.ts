import { type Constraint, checksOf, type Repertoire } from '../../model/constraint.js';
import type { Context } from '../../model/context.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { Identity, ServerEndpoint } from '../../model/endpoint.js';
import type { RowQuery } from '../../model/query.js';
import type { Column, Table } from '../../model/schema.js';
import type { Source, SourceOptions, TableRead } from '../../model/source.js';
import type { Batch, Row } from '../../model/values.js';
import { getOrCreate } from '../../util/get-or-create.js';
import type { Statement } from '../sql/dialect.js';
import { countStatement, selectStatement } from '../sql/select.js';
import { SqlSource } from '../sql/sql-source.js';
import { type Catalog, readCatalog } from './catalog.js';
import { ClientSample, isSample } from './client-sample.js';
import { clientSettings, EXACT_SETTINGS, lenientFor, needsClientSettings } from './client-settings.js';
import { connect } from './connect.js';
import { unlessRefused } from './connection/unless-refused.js';
import { MysqlDialect } from './dialect.js';
import { identify } from './identify.js';
import { readNativeSchema } from './native.js';
import { fieldsOf, type Packet } from './packets.js';
import { ConnectionQueue } from './read/connection-queue.js';
import { decodeBatch } from './read/decode-batch.js';
import { Excluded } from './read/excluded.js';
import { missingSelects } from './read/missing-selects.js';
import { readRepertoire } from './read/repertoire.js';
import { setChecks } from './read/set-checks.js';
import { beginSnapshot, lockTables } from './read/snapshot.js';
import { SourceWarnings } from './read/source-warnings.js';
import type { MysqlSession } from './session.js';

const exactDialect = new MysqlDialect(EXACT_SETTINGS);
const MD5_OF_A = '0cc175b9c0f1b6a831c399e269772661';

/** Reads a MySQL source. A snapshot cannot be shared without locks, so everything is read on one connection. */
class MysqlSource extends SqlSource {
  readonly batchLimit: Source['batchLimit'];
  private readonly clientDialect: MysqlDialect;
  private readonly queue: ConnectionQueue;
  private readonly warnings: SourceWarnings;
  private readonly repertoires = new Map<string, Promise<Repertoire | undefined>>();
  private hasMd5?: boolean;

  constructor(
    private readonly session: MysqlSession,
    private readonly catalog: Catalog,
    identity: Identity,
  ) {
    super(catalog.schema, identity, exactDialect);
    // Escaping and UTF-8 can make a key several times longer.
    this.batchLimit = { keys: 50_000, bytes: Math.min(1_200_000, session.packetBytes / 5) };
    this.clientDialect = new MysqlDialect(clientSettings(session));
    this.queue = new ConnectionQueue(session);
    this.warnings = new SourceWarnings(session);
  }

  close(): Promise<void> {
    return this.session.close();
  }

  override async *select(query: RowQuery): AsyncGenerator<Batch> {
    const dialect = this.dialectFor(query);
    const sample = (await this.samplesHere(query)) ? new ClientSample(query, dialect) : undefined;
    const { text } = selectStatement(sample?.query ?? query, dialect);
    for await (const packets of this.packets(text, dialect, query.table.id)) {
      const picked = sample?.pick(packets) ?? packets;
      if (picked.length > 0) yield decodeBatch(picked, query.columns);
    }
  }

  override async count(query: Pick<RowQuery, 'table' | 'where'>): Promise<number> {
    let count = 0;
    if (await this.samplesHere(query)) {
      for await (const batch of this.select({ ...query, columns: query.table.columns.slice(0, 1) })) {
        count += batch.length;
      }
      return count;
    }
    const dialect = this.dialectFor(query);
    for await (const [packet] of this.packets(countStatement(query, dialect).text, dialect, query.table.id)) {
      count = Number(String(fieldsOf(packet)[0]));
    }
    return count;
  }

  override async check(query: RowQuery): Promise<void> {
    const dialect = this.dialectFor(query);
    const { text } = selectStatement({ ...query, limit: 0 }, dialect);
    await this.queue.take(lenientFor(text, dialect.settings), () => this.session.query(text));
  }

  override async constraintsOf(tables: Table[]): Promise<Constraint[]> {
    return [...tables.flatMap(setChecks), ...checksOf(tables)];
  }

  override async repertoireOf({ charset }: Column): Promise<Repertoire | undefined> {
    if (charset === undefined) return undefined;
    const read = (): Promise<Repertoire | undefined> =>
      this.queue.take(EXACT_SETTINGS, () => readRepertoire(this.session, charset));
    return getOrCreate(this.repertoires, charset, read);
  }

  missingRights(reads: TableRead[]): Promise<string[]> {
    return this.queue.take(EXACT_SETTINGS, () => missingSelects(this.session, reads));
  }

  protected async *stream({ text }: Statement, columns: Column[]): AsyncGenerator<Batch> {
    for await (const packets of this.packets(text, exactDialect, 'keys')) yield decodeBatch(packets, columns);
  }

  protected attempt({ text }: Statement): Promise<Row[]> {
    return this.queue.take(EXACT_SETTINGS, () => this.session.query(text));
  }

  protected override sizesQuery(): string {
    return 'SELECT table_schema, table_name, data_length FROM information_schema.tables WHERE table_schema = database()';
  }

  protected readDefinitions(): Promise<DdlStatement[]> {
    return this.queue.take(EXACT_SETTINGS, () => readNativeSchema(this.session, this.catalog));
  }

  private dialectFor(query: Pick<RowQuery, 'where'>): MysqlDialect {
    return needsClientSettings(query) ? this.clientDialect : exactDialect;
  }

  /**
   * Tells whether `percent` must be worked out in the client. MySQL 9.6 has no MD5(), and in FIPS mode older servers
   * give a wrong one.
   */
  private async samplesHere({ where }: Pick<RowQuery, 'where'>): Promise<boolean> {
    if (!where.some(isSample)) return false;
    this.hasMd5 ??=
      (await unlessRefused(this.attempt({ text: "SELECT md5('a')", parameters: [] })))?.[0][0] === MD5_OF_A;
    return !this.hasMd5;
  }

  private async *packets(sql: string, dialect: MysqlDialect, subject: string): AsyncGenerator<Packet[]> {
    const endTurn = await this.queue.begin(
      dialect === exactDialect ? EXACT_SETTINGS : lenientFor(sql, dialect.settings),
    );
    // The last batch waits for the turn to end, so that whoever gets it may ask the next question at once.
    let last: Packet[] | undefined;
    try {
      for await (const packets of this.session.stream(sql)) {
        if (last) yield last;
        last = packets;
      }
      await this.warnings.check(subject);
    } finally {
      endTurn();
    }
    if (last) yield last;
  }
}

export async function openSource(endpoint: ServerEndpoint, options: SourceOptions, context: Context): Promise<Source> {
  const session = await connect(endpoint, { ...options, side: 'source' }, context);
  try {
    await session.execute('SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY');
    const excluded = new Excluded(options);
    await beginSnapshot(session, endpoint.database, excluded);
    const catalog = await readCatalog(session, endpoint.database, { mentions: options.mentionedTables, excluded });
    const { tables } = catalog.schema;
    // The tables of other databases are known only now.
    await lockTables(
      session,
      tables.filter((table) => !table.foreign && table.schema !== endpoint.database && !excluded.hasTable(table)),
    );
    const outsideSnapshot = tables.filter((table) => table.nonTransactional).map((table) => table.id);
    if (outsideSnapshot.length > 0) {
      context.notice(`The snapshot does not cover tables without transactions: ${outsideSnapshot.join(', ')}.`);
    }
    const identity = await identify(session, [...new Set([endpoint.database, ...tables.map((table) => table.schema)])]);
    return new MysqlSource(session, catalog, identity);
  } catch (error) {
    await session.close();
    throw error;
  }
}
