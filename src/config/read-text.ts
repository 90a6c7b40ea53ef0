import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { ConfigError, codeOf, messageOf } from '../model/errors.js';

const MAX_BYTES = 5 * 1024 * 1024;

/** These are the characters of Windows-1252 from 0x80 to 0x9F. Node 20's own decoder takes this range for Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';

/** Tells the encoding by a byte order mark, or by the zero bytes that ASCII has in UTF-16 and UTF-32. */
function decodeBytes(bytes: Buffer, name: string): string {
  const [first, second, third, fourth] = bytes;
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new ConfigError(`${name} is UTF-32 or not text. Save it as UTF-8.`);
  }
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
}

const pathsRead = new Set<string>();

/** Lists every file that this process has read with `readText`. The command line keeps its outputs off them. */
export function textFilesRead(): string[] {
  return [...pathsRead];
}

function openFile(path: string): AsyncIterable<Buffer> {
  pathsRead.add(path);
  return createReadStream(path);
}

/** Reads a file that a user wrote, whichever encoding and line ends it was saved with. */
export async function readText(name: string, stream: AsyncIterable<Buffer> = openFile(name)): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of stream) {
      size += chunk.length;
      if (size > MAX_BYTES) break;
      chunks.push(chunk);
    }
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new ConfigError(`Cannot read ${name}: ${reason}.`);
  }
  if (size > MAX_BYTES) throw new ConfigError(`${name} is larger than the limit of 5 MB.`);
  return decodeBytes(Buffer.concat(chunks), name)
    .replace(/^\uFEFF+/, '')
    .replace(/\r+\n?/g, '\n');
}
