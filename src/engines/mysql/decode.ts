import { isUtf8 } from 'node:buffer';
import { shortestFloat32 } from '../../model/floats.js';
import type { Column } from '../../model/schema.js';
import { RawText, type Row, type Value } from '../../model/values.js';

export type RawRow = (Buffer | null)[];
type Decode = (bytes: Buffer) => Value;

/** One row as the server sent it: for each value, its length and then its bytes. */
interface Packet {
  buffer: Buffer;
  offset: number;
  end: number;
}

const NULL = 0xfb;
/** A first byte above NULL's says how many bytes the length takes. */
const LENGTH_BYTES = [2, 3, 8];
const SHORT_ROW = 4096;

function decodeText(bytes: Buffer): Value {
  const text = bytes.toString();
  if (!text.includes('\ufffd') || isUtf8(bytes)) return text;
  if (bytes[0] !== 0xff) return new RawText(Buffer.from(bytes));
  const colon = bytes.indexOf(':');
  const [stored, unicode] = [Buffer.from(bytes.toString('latin1', 1, colon), 'hex'), bytes.toString('utf8', colon + 1)];
  // The server puts a question mark for a character that Unicode lacks.
  const whole = unicode.split('?').length === stored.toString('latin1').split('?').length;
  return new RawText(stored, whole ? unicode : undefined);
}

/** Nothing where the bytes are the value's text. */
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

function isAscii(buffer: Buffer, start: number, end: number): boolean {
  let bits = 0;
  for (let at = start; at < end; at++) bits |= buffer[at];
  return bits < 0x80;
}

/** Makes values of a result's bytes. Fields past the given columns are taken for text. */
class RowDecoder {
  private readonly special: (Decode | undefined)[];

  constructor(private readonly columns: readonly Column[]) {
    this.special = columns.map(specialDecoder);
  }

  fromFields(fields: RawRow): Row {
    return fields.map((bytes, at) => bytes && this.decode(bytes, at));
  }

  /** Cutting one string for the whole row costs a fraction of a Buffer and a string for each value. */
  fromPacket({ buffer, offset, end }: Packet): Row {
    const text = end - offset <= SHORT_ROW ? buffer.toString('latin1', offset, end) : undefined;
    const row: Row = [];
    for (let at = offset; at < end; ) {
      let length = buffer[at++];
      if (length === NULL) {
        row.push(null);
        continue;
      }
      if (length > NULL) {
        const width = LENGTH_BYTES[length - NULL - 1];
        length = buffer.readUIntLE(at, Math.min(width, 6));
        at += width;
      }
      const start = at;
      at += length;
      const plain = text !== undefined && !this.special[row.length] && isAscii(buffer, start, at);
      row.push(plain ? text.slice(start - offset, at - offset) : this.decode(buffer.subarray(start, at), row.length));
    }
    return row;
  }

  private decode(bytes: Buffer, at: number): Value {
    const special = this.special[at];
    if (special) return special(bytes);
    return this.columns[at]?.charset ? decodeText(bytes) : bytes.toString();
  }
}

/**
 * Has a query's rows decoded straight from their packets, through a field that the driver keeps private. Gives the
 * function to put each result through, which decodes it after all if a later driver has no such field.
 */
export function decodeRowsOf(query: object, columns: readonly Column[]): (result: unknown) => Row {
  const decoder = new RowDecoder(columns);
  let decoded: Row | undefined;
  const parser = {
    next(packet: Packet): Row {
      decoded = decoder.fromPacket(packet);
      return decoded;
    },
  };
  Object.defineProperty(query, '_rowParser', { get: () => parser, set: () => undefined });
  return (result) => decoded ?? decoder.fromFields(result as RawRow);
}
