import { randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { codeOf, messageOf, SubsetError } from '../model/errors.js';

export type Chunks = AsyncIterable<string | Buffer> | string[];

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}

/** Drops the drafts of this file that killed runs left. */
async function sweepDrafts(folder: string, prefix: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const pid = name.startsWith(prefix) && /^(\d+)-[\da-f]+\.subset-draft$/.exec(name.slice(prefix.length))?.[1];
    if (pid && !isRunning(Number(pid))) await rm(join(folder, name), { force: true });
  }
}

/** Writes a file under another name, and renames it once it is whole and on disk. `.gz` compresses. */
export async function writeFile(
  path: string,
  chunks: Chunks,
  options: { signal: AbortSignal; mode?: number; beforeRename?(draft: string): Promise<void> },
): Promise<void> {
  const { signal } = options;
  const source = Readable.from(chunks, { highWaterMark: 1 });
  const send = (sink: Writable): Promise<void> =>
    /\.gz$/i.test(path) ? pipeline(source, createGzip(), sink, { signal }) : pipeline(source, sink, { signal });
  let draft: string | undefined;
  try {
    const existing = await stat(path).catch(() => undefined);
    // A pipe or a device cannot be renamed over.
    if (existing && !existing.isFile()) return await send(createWriteStream(path));
    const target = existing ? await realpath(path) : path;
    const prefix = `.${basename(target)}.`;
    await mkdir(dirname(target), { recursive: true });
    await sweepDrafts(dirname(target), prefix);
    draft = join(dirname(target), `${prefix}${process.pid}-${randomBytes(4).toString('hex')}.subset-draft`);
    await send(createWriteStream(draft, { flags: 'wx', mode: options.mode ?? existing?.mode, flush: true }));
    await options.beforeRename?.(draft);
    await rename(draft, target);
  } catch (error) {
    if (draft) await rm(draft, { force: true });
    if (!Reflect.get(Object(error), 'syscall')) throw error;
    throw new SubsetError(`Cannot write ${path}: ${messageOf(error).replace(/, \w+ '.*$/s, '')}.`, { cause: error });
  }
}
