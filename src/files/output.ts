import { PassThrough, type Writable } from 'node:stream';
import { codeOf, isSystemError, messageOf, SubsetError } from '../model/errors.js';
import { type Chunks, writeFile } from './write-file.js';

/** An output is a file's path, or a stream that is left open. */
export type Output = string | Writable;

/** Writes to a stream, and leaves it open. Returns false if the reader of a pipe stopped before the end. */
async function writeStream(output: Writable, chunks: Chunks, signal: AbortSignal): Promise<boolean> {
  const ignore = (): void => undefined;
  // A race with one promise for the signal would leave something behind on that promise for every chunk.
  let stopWaiting: (reason: unknown) => void = ignore;
  const abort = (): void => stopWaiting(signal.reason);
  signal.addEventListener('abort', abort);
  // A failed write also emits 'error', perhaps later, so this listener is removed only after success.
  output.on('error', ignore);
  try {
    for await (const chunk of chunks) {
      signal.throwIfAborted();
      await new Promise<void>((resolve, reject) => {
        stopWaiting = reject;
        output.write(chunk, (error) => (error ? reject(error) : resolve()));
      });
    }
    output.off('error', ignore);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EPIPE') return false;
    if (!isSystemError(error)) throw error;
    throw new SubsetError(`Cannot write the output: ${messageOf(error)}.`, { cause: error });
  } finally {
    signal.removeEventListener('abort', abort);
  }
}

/** Writes to a file or a stream. Returns false if the reader of a pipe stopped before the end. */
export async function writeOutput(output: Output, chunks: Chunks, signal: AbortSignal): Promise<boolean> {
  if (typeof output !== 'string') return writeStream(output, chunks, signal);
  await writeFile(output, chunks, { signal });
  return true;
}

/** Returns as chunks what a function writes to a stream. The function may end the stream, but need not. */
export function chunksWrittenBy(write: (out: Writable) => Promise<void>): Chunks {
  const out = new PassThrough();
  const done = write(out).then(() => {
    if (!out.writableEnded) out.end();
  });
  done.catch((error) => out.destroy(error));
  async function* chunks(): AsyncGenerator<Buffer> {
    yield* out;
    // The output must not count as whole before the function has returned, as it may yet fail.
    await done;
  }
  return chunks();
}
