import { PassThrough, type Writable } from 'node:stream';
import { codeOf, messageOf, SubsetError } from '../model/errors.js';
import { type Chunks, writeFile } from './write-file.js';

/** A file's path, or a stream that is left open. */
export type Output = string | Writable;

/** False if the reader of a pipe stopped before the end. */
export async function writeOutput(output: Output, chunks: Chunks, signal: AbortSignal): Promise<boolean> {
  if (typeof output === 'string') {
    await writeFile(output, chunks, { signal });
    return true;
  }
  const ignore = (): void => undefined;
  let abort = ignore;
  const aborted = new Promise<never>((_, reject) => {
    abort = () => reject(signal.reason);
  });
  aborted.catch(ignore);
  signal.addEventListener('abort', abort);
  output.on('error', ignore);
  try {
    for await (const chunk of chunks) {
      const written = new Promise<void>((resolve, reject) =>
        output.write(chunk, (error) => (error ? reject(error) : resolve())),
      );
      await Promise.race([written, aborted]);
    }
    output.off('error', ignore);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EPIPE') return false;
    if (!Reflect.get(Object(error), 'syscall')) throw error;
    throw new SubsetError(`Cannot write the output: ${messageOf(error)}.`, { cause: error });
  } finally {
    signal.removeEventListener('abort', abort);
  }
}

/** What a function writes to a stream, as chunks. It may end the stream or leave that to us. */
export function chunksWrittenBy(write: (out: Writable) => Promise<void>): Chunks {
  const out = new PassThrough();
  // The output must not count as whole before the function has returned, as it may yet fail.
  const done = write(out).then(() => void (out.writableEnded || out.end()));
  done.catch((error) => out.destroy(error));
  return (async function* () {
    yield* out;
    await done;
  })();
}
