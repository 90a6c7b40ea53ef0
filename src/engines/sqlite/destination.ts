import { accessSync, constants, existsSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Context } from '../../model/context.js';
import type { Destination, Load, LoadPlan } from '../../model/destination.js';
import type { ConnectOptions, Endpoint, Identity } from '../../model/endpoint.js';
import { ConnectionError, codeOf, messageOf } from '../../model/errors.js';
import { emptySchema, type Table } from '../../model/schema.js';
import { countUpTo } from '../sql/count.js';
import { type Catalog, readCatalog } from './catalog.js';
import { type SessionOptions, SqliteSession } from './connect.js';
import { folded } from './entries.js';
import { identify, pathOf } from './identify-file.js';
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

/** An existing file is written in one transaction. A new one is built as a temp file, and renamed at the end. */
class SqliteDestination implements Destination {
  schema = emptySchema('sqlite', 'main');
  readonly identity?: Identity;
  private session?: SqliteSession;
  /** This takes the session's place where the file is read without being claimed. */
  private snapshot?: Snapshot;
  /** This is the path of the new file that is being built, while this run holds its lock. */
  private tempFile?: string;
  /** These are the tables that the load made. They are set once it is committed. */
  private created: Table[] = [];
  private parts: Catalog['parts'] = new Map();

  constructor(
    private readonly path: string,
    private readonly options: SessionOptions,
  ) {
    this.identity = identify(path);
  }

  async claim(): Promise<void> {
    const { path } = this;
    while (!this.tempFile && !existsSync(path)) await this.claimTempFile();
    if (!this.tempFile) {
      requireWritable(path);
      await this.open(path).executeBlocking(`${SETTINGS}; BEGIN IMMEDIATE`);
    }
    await this.inspect();
  }

  async inspect(): Promise<void> {
    if (this.tempFile || !existsSync(this.path)) return;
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
      if (!this.tempFile) return;
      // Journals left by a deleted database of this name would be played into the new one.
      for (const suffix of ['-journal', '-wal', '-shm']) rmSync(this.path + suffix, { force: true });
      renameSync(this.tempFile, this.path);
      this.tempFile = undefined;
    });
    await load.start(this.parts);
    return load;
  }

  async close(): Promise<void> {
    if (this.tempFile) rmSync(this.tempFile, { force: true });
    this.session?.database.close();
    this.snapshot?.close();
    this.session = undefined;
    this.snapshot = undefined;
    this.tempFile = undefined;
  }

  private async reader(): Promise<SqliteSession> {
    if (this.session) return this.session;
    if (!companionsWouldBlockOwner(this.path)) return this.open(this.path);
    this.snapshot ??= await openSnapshot(this.path, this.options);
    return this.snapshot.session;
  }

  private open(path: string): SqliteSession {
    this.session ??= new SqliteSession(path, this.options);
    return this.session;
  }

  /** The temp file's own lock keeps other runs out. One that waited may find it renamed or deleted, and starts over. */
  private async claimTempFile(): Promise<void> {
    const tempFile = join(dirname(this.path), `.${basename(this.path)}.subset-draft`);
    try {
      mkdirSync(dirname(tempFile), { recursive: true });
    } catch (error) {
      throw new ConnectionError(`Cannot create the destination, ${this.path}: ${messageOf(error)}`);
    }
    const session = this.open(tempFile);
    const opened = identify(tempFile)?.databases[0];
    const stillThere = (): boolean => opened !== undefined && identify(tempFile)?.databases[0] === opened;
    try {
      // Without a journal file, nothing is left under the temp file's name that a waiting run could trip over.
      await session.executeBlocking(
        `PRAGMA journal_mode = MEMORY; ${SETTINGS}; BEGIN EXCLUSIVE; PRAGMA main.locking_mode = EXCLUSIVE`,
      );
    } catch (error) {
      if (stillThere() && !/^SQLITE_(NOTADB|CORRUPT)/.test(codeOf(error) ?? '')) throw error;
    }
    if (stillThere()) this.tempFile = tempFile;
    const isFresh = session.database.inTransaction && statSync(tempFile, { throwIfNoEntry: false })?.size === 0;
    // What a killed run left may be torn, so it is deleted and the claim is made anew.
    if (!isFresh || !this.tempFile || existsSync(this.path)) await this.close();
  }
}

export async function openDestination(
  endpoint: Endpoint,
  options: ConnectOptions,
  context: Context,
): Promise<Destination> {
  return new SqliteDestination(pathOf(endpoint), {
    side: 'destination',
    context,
    timeoutSeconds: options.timeoutSeconds,
  });
}
