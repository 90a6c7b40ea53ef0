import { existsSync, realpathSync, rmSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type Sqlite from 'better-sqlite3';
import { ConnectionError, codeOf, DatabaseError } from '../../model/errors.js';
import type { SourceFile } from '../../model/extraction.js';
import { openSqlite } from '../../spill/sqlite-driver.js';
import { type SessionOptions, SqliteSession } from './connect.js';
import { watchFile } from './watch-file.js';

/** A snapshot is one unchanging view of a file. */
export interface Snapshot {
  session: SqliteSession;
  file: SourceFile;
  /** Throws if what has been read so far may mix two states of the file. */
  verify(): void;
  close(): void;
}

type Opener = (name: string) => Promise<SqliteSession>;

const OWNER_WRITES = 0o200;
const ANYONE_WRITES = 0o002;
/** A file in WAL mode has two companion files beside it, whose names end like this. */
const COMPANIONS = ['-wal', '-shm'];

const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** A reader makes a WAL file's companions with the file's permissions, but as its own. Only root hands them over. */
export function companionsWouldBlockOwner(path: string): boolean {
  const user = process.geteuid?.();
  const { uid, mode } = statSync(path);
  if (user === undefined || mode & ANYONE_WRITES) return false;
  return (user !== 0 && user !== uid) || !(mode & OWNER_WRITES);
}

/**
 * SQLite refuses to open a WAL file without locks, and makes no companion in trying. Reading the header here instead
 * would, on closing the file, drop the locks that this process holds on it.
 */
function isWal(path: string): boolean {
  let probe: Sqlite.Database | undefined;
  try {
    probe = openSqlite(`${pathToFileURL(path).href}?nolock=1`, { readonly: true, fileMustExist: true });
    probe.pragma('schema_version');
    return false;
  } catch (error) {
    return probe !== undefined && codeOf(error) === 'SQLITE_CANTOPEN';
  } finally {
    probe?.close();
  }
}

/** Returns a text that changes whenever the file is written or replaced. */
function stampOf(path: string): string {
  const found = statSync(path, { bigint: true, throwIfNoEntry: false });
  return `${found?.ino}:${found?.size}:${found?.mtimeNs}`;
}

/** Reads the main file alone and takes no lock. A writer who comes meanwhile changes that file only at a checkpoint. */
async function openUnlocked(path: string, stamp: string, open: Opener): Promise<Snapshot> {
  if (sizeOf(`${path}-wal`) > 0) {
    throw new ConnectionError(
      `Cannot read ${path}: its -wal file has no -shm file beside it, and one made by this user would ` +
        "keep the owner from writing. Run as the file's owner, or while the application has it open.",
    );
  }
  const readOnlyUri = `${pathToFileURL(path).href}?immutable=1`;
  const session = await open(readOnlyUri);
  const isUnchanged = (): boolean => stampOf(path) === stamp;
  const verify = (): void => {
    if (isUnchanged()) return;
    throw new DatabaseError(
      `${path} was written while it was being read, and this user could not lock it. ` +
        "Run again, or run as the file's owner or while the application has it open.",
    );
  };
  const close = (): void => {
    session.database.close();
  };
  return { session, file: { readOnlyUri, isUnchanged }, verify, close };
}

async function openLocked(path: string, open: Opener): Promise<Snapshot> {
  const file = watchFile(path);
  const session = await open(path).catch((error: unknown) => {
    file.close();
    throw error;
  });
  const close = (): void => {
    session.database.close();
    file.close();
  };
  // SQLite's own locks hold the snapshot, so there is nothing to verify.
  return { session, file, verify() {}, close };
}

/** The owner may close the file just as it is being opened here, and then the companions are made anew. */
function strayCompanions(path: string): string[] {
  const user = process.geteuid?.();
  if (user === statSync(path).uid || sizeOf(`${path}-wal`) > 0) return [];
  const files = COMPANIONS.map((suffix) => path + suffix);
  return files.filter((file) => statSync(file, { throwIfNoEntry: false })?.uid === user);
}

/** Opens a file whose owner could not use the companions that this user would make. */
async function openBesideOwner(path: string, open: Opener): Promise<Snapshot> {
  const stamp = stampOf(path);
  const inUse = COMPANIONS.every((suffix) => existsSync(path + suffix));
  if (!inUse) return isWal(path) ? openUnlocked(path, stamp, open) : openLocked(path, open);
  const hadStrays = strayCompanions(path).length > 0;
  const snapshot = await openLocked(path, open);
  const strays = hadStrays ? [] : strayCompanions(path);
  if (strays.length === 0) return snapshot;
  snapshot.close();
  for (const file of strays) rmSync(file, { force: true });
  return openBesideOwner(path, open);
}

/** Opens a file for reading, so that nothing is left beside it which would keep its owner from writing. */
export async function openSnapshot(given: string, options: SessionOptions): Promise<Snapshot> {
  const open: Opener = async (name) => {
    const session = new SqliteSession(name, options, { readonly: true, fileMustExist: true });
    try {
      // The snapshot starts with the first read.
      await session.executeBlocking('BEGIN; SELECT count(*) FROM sqlite_master');
      return session;
    } catch (error) {
      session.database.close();
      throw error;
    }
  };
  // The companions lie beside the file itself, and not beside a link to it.
  const path = realpathSync(given);
  const stamp = stampOf(path);
  try {
    return await (companionsWouldBlockOwner(path) ? openBesideOwner(path, open) : openLocked(path, open));
  } catch (error) {
    // A WAL file needs companions, which a read-only folder does not allow. Without them, no one is writing it.
    const needsCompanions = /^SQLITE_(READONLY|CANTOPEN)/.test(codeOf(error) ?? '') && !existsSync(`${path}-wal`);
    if (!needsCompanions || existsSync(`${path}-journal`)) throw error;
    return openUnlocked(path, stamp, open);
  }
}
