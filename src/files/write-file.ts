import { randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { codeOf, isSystemError, messageOf, SubsetError } from '../model/errors.js';

export type Chunks = AsyncIterable<string | Buffer> | string[];

export interface WriteFileOptions {
  signal: AbortSignal;
  /** The default is the mode of the file that is replaced. */
  mode?: number;
  /** This is called when the temp file is whole, before it takes the file's name. */
  beforeRename?(tempFile: string): Promise<void>;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}

/** Removes the temp files that killed runs left for this file. */
async function removeStaleTempFiles(folder: string, prefix: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    if (!name.startsWith(prefix)) continue;
    const pid = /^(\d+)-[\da-f]+\.subset-draft$/.exec(name.slice(prefix.length))?.[1];
    if (pid && !isRunning(Number(pid))) await rm(join(folder, name), { force: true });
  }
}

/** Writes a file under another name, and renames it once it is whole and on disk. `.gz` compresses. */
export async function writeFile(path: string, chunks: Chunks, options: WriteFileOptions): Promise<void> {
  const { signal } = options;
  const source = Readable.from(chunks, { highWaterMark: 1 });
  const send = (sink: Writable): Promise<void> =>
    /\.gz$/i.test(path) ? pipeline(source, createGzip(), sink, { signal }) : pipeline(source, sink, { signal });
  let tempFile: string | undefined;
  try {
    const existing = await stat(path).catch(() => undefined);
    // A pipe or a device cannot be renamed over.
    if (existing && !existing.isFile()) return await send(createWriteStream(path));
    const target = existing ? await realpath(path) : path;
    const prefix = `.${basename(target)}.`;
    await mkdir(dirname(target), { recursive: true });
    await removeStaleTempFiles(dirname(target), prefix);
    tempFile = join(dirname(target), `${prefix}${process.pid}-${randomBytes(4).toString('hex')}.subset-draft`);
    await send(createWriteStream(tempFile, { flags: 'wx', mode: options.mode ?? existing?.mode, flush: true }));
    await options.beforeRename?.(tempFile);
    await rename(tempFile, target);
  } catch (error) {
    if (tempFile) await rm(tempFile, { force: true });
    if (!isSystemError(error)) throw error;
    // Node's message ends with the system call and the temp file's name, which mean nothing to the user.
    const reason = messageOf(error).replace(/, \w+ '.*$/s, '');
    throw new SubsetError(`Cannot write ${path}: ${reason}.`, { cause: error });
  }
}
