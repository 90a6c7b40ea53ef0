import { isUtf8 } from 'node:buffer';
import { shortestFloat32 } from '../../../codec/floats.js';
import type { Column } from '../../../model/schema.js';
import { type Batch, RawText, type Value } from '../../../model/values.js';
import { fieldsOf, linesOf, type Packet } from '../packets.js';

type Decode = (bytes: Buffer) => Value;

function decodeText(bytes: Buffer): Value {
  const text = bytes.toString();
  if (!text.includes('\ufffd') || isUtf8(bytes)) return text;
  if (bytes[0] !== 0xff) return new RawText(Buffer.from(bytes));
  const colon = bytes.indexOf(':');
  const stored = Buffer.from(bytes.toString('latin1', 1, colon), 'hex');
  const unicode = bytes.toString('utf8', colon + 1);
  // The server puts a question mark for a character that Unicode lacks.
  const whole = unicode.split('?').length === stored.toString('latin1').split('?').length;
  return new RawText(stored, whole ? unicode : undefined);
}

/** Returns the decoder that a column's type needs, or undefined if its bytes are simply the value's text. */
function specialDecoder({ type, declared }: Column): Decode | undefined {
  if (type.kind === 'bytes' || type.kind === 'geometry') return (bytes) => bytes;
  if (type.kind === 'float' && type.bits === 32) return (bytes) => shortestFloat32(Number(bytes.toString()));
  if (type.kind === 'bits') {
    return (bytes) =>
      BigInt(`0x0${bytes.toString('hex')}`)
        .toString(2)
        .padStart(type.length ?? 1, '0');
  }
  // ZEROFILL pads only the display.
  return /zerofill/.test(declared) ? (bytes) => bytes.toString().replace(/^0+(?=\d)/, '') : undefined;
}

/**
 * Decodes a result's rows. They stay unparsed if every value is text in UTF-8. Fields past the given columns are taken
 * for text.
 */
export function decodeBatch(packets: Packet[], columns: readonly Column[]): Batch {
  const special = columns.map(specialDecoder);
  const text = special.some(Boolean) ? undefined : linesOf(packets);
  if (text && isUtf8(text)) return { text, length: packets.length };
  const decoders = columns.map((column, at) => special[at] ?? (column.charset ? decodeText : undefined));
  return packets.map((packet) => fieldsOf(packet).map((bytes, at) => bytes && (decoders[at] ?? String)(bytes)));
}
