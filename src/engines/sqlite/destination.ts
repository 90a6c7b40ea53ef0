import { accessSync, constants, existsSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Context } from '../../model/context.js';
import type { Destination, Load, LoadPlan } from '../../model/destination.js';
import type { ConnectOptions, Endpoint, Identity } from '../../model/endpoint.js';
import { ConnectionError, codeOf, messageOf } from '../../model/errors.js';
import { emptySchema, type Table } from '../../model/schema.js';
import { countUpTo } from '../sql/count.js';
import { type Catalog, readCatalog } from './catalog.js';
import { SqliteSession } from './connect.js';
import { folded } from './entries.js';
import { identify, pathOf } from './file.js';
import { quoter } from './quoter.js';
import { companionsWouldBlockOwner, openSnapshot, type Snapshot } from './snapshot.js';
import { SqliteLoad } from './write.js';

const SETTINGS = 'PRAGMA foreign_keys = OFF; PRAGMA cache_size = -16000';

/** SQLite would fall back to reading, and leave companions beside a WAL file that keep its owner from writing. */
function requireWritable(path: string): void {
  try {
    accessSync(path, constants.W_OK);
  } catch (error) {
    throw new ConnectionError(
      `Cannot write the destination, ${path}, which is read-only for this user (${codeOf(error)}).`,
    );
  }
}

/** An existing file is written in one transaction. A new one is built aside, and takes its name when it is whole. */
class SqliteDestination implements Destination {
  schema = emptySchema('sqlite', 'main');
  readonly identity?: Identity;
  private session?: SqliteSession;
  /** It stands in for the session where the file is read without being claimed. */
  private snapshot?: Snapshot;
  /** The file being built aside, while this run holds its lock. */
  private draft?: string;
  /** The tables that the load made, once it is committed. */
  private created: Table[] = [];
  private parts: Catalog['parts'] = new Map();

  constructor(
    private readonly path: string,
    private readonly options: ConnectOptions,
    private readonly context: Context,
  ) {
    this.identity = identify(path);
  }

  async claim(): Promise<void> {
    const { path } = this;
    while (!this.draft && !existsSync(path)) await this.claimDraft();
    if (!this.draft) requireWritable(path);
    if (!this.draft) await this.open(path).executeBlocking(`${SETTINGS}; BEGIN IMMEDIATE`);
    await this.inspect();
  }

  async inspect(): Promise<void> {
    if (this.draft || !existsSync(this.path)) return;
    const { schema, parts } = readCatalog(await this.reader(), this.created);
    this.schema = schema;
    this.parts = parts;
  }

  async countRows(table: Table, atMost?: number): Promise<number> {
    // A count is taken off any index, even one under a collation that only the application has.
    const mayUseIndexes = this.parts.get(folded(table.name))?.lost.length === 0;
    const relation = quoter.tableName(table) + (mayUseIndexes ? '' : ' NOT INDEXED');
    const session = await this.reader();
    return session.number(countUpTo(relation, atMost)).finally(() => this.snapshot?.verify());
  }

  async begin(plan: LoadPlan): Promise<Load> {
    const session = this.open(this.path);
    const load = new SqliteLoad(session, plan, async () => {
      await session.executeBlocking('COMMIT');
      this.created = plan.create.tables;
      if (!this.draft) return;
      // Journals left by a deleted database of this name would be played into the new one.
      for (const suffix of ['-journal', '-wal', '-shm']) rmSync(this.path + suffix, { force: true });
      renameSync(this.draft, this.path);
      this.draft = undefined;
    });
    await load.start(this.parts);
    return load;
  }

  async close(): Promise<void> {
    if (this.draft) rmSync(this.draft, { force: true });
    this.session?.database.close();
    this.snapshot?.close();
    this.session = undefined;
    this.snapshot = undefined;
    this.draft = undefined;
  }

  private async reader(): Promise<SqliteSession> {
    if (this.session) return this.session;
    if (!companionsWouldBlockOwner(this.path)) return this.open(this.path);
    this.snapshot ??= await openSnapshot(this.path, 'destination', this.options.timeoutSeconds, this.context);
    return this.snapshot.session;
  }

  private open(path: string): SqliteSession {
    this.session ??= new SqliteSession(path, 'destination', this.context, this.options.timeoutSeconds);
    return this.session;
  }

  /** The draft's own lock keeps other runs out. One that waited may find the draft renamed or deleted, and starts over. */
  private async claimDraft(): Promise<void> {
    const draft = join(dirname(this.path), `.${basename(this.path)}.subset-draft`);
    try {
      mkdirSync(dirname(draft), { recursive: true });
    } catch (error) {
      throw new ConnectionError(`Cannot create the destination, ${this.path}: ${messageOf(error)}`);
    }
    const session = this.open(draft);
    const opened = identify(draft)?.databases[0];
    const stillThere = (): boolean => opened !== undefined && identify(draft)?.databases[0] === opened;
    try {
      // Without a journal file, nothing is left under the draft's name that a waiting run could trip over.
      await session.executeBlocking(
        `PRAGMA journal_mode = MEMORY; ${SETTINGS}; BEGIN EXCLUSIVE; PRAGMA main.locking_mode = EXCLUSIVE`,
      );
    } catch (error) {
      if (stillThere() && !/^SQLITE_(NOTADB|CORRUPT)/.test(codeOf(error) ?? '')) throw error;
    }
    if (stillThere()) this.draft = draft;
    const isFresh = session.database.inTransaction && statSync(draft, { throwIfNoEntry: false })?.size === 0;
    // What a killed run left may be torn, so it is deleted and the claim is made anew.
    if (!isFresh || !this.draft || existsSync(this.path)) await this.close();
  }
}

export async function openDestination(
  endpoint: Endpoint,
  options: ConnectOptions,
  context: Context,
): Promise<Destination> {
  return new SqliteDestination(pathOf(endpoint), options, context);
}
