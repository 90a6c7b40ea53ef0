/** This is one row as the server sent it: for each value, its length and then its bytes. */
export interface Packet {
  buffer: Buffer;
  offset: number;
  end: number;
}

export type RawRow = (Buffer | null)[];

/**
 * This byte stands in the place of a length for a NULL. A smaller byte is the length, and a larger one says how many
 * bytes hold it.
 */
const NULL = 0xfb;
const [TAB, NEWLINE, BACKSLASH, N] = Buffer.from('\t\n\\N');
/** This maps each byte that COPY's text escapes to the letter that follows the backslash. */
const ESCAPES = new Uint8Array(256);
for (const [byte, letter] of ['\tt', '\nn', '\rr', '\\\\'].map((pair) => Buffer.from(pair))) ESCAPES[byte] = letter;
/** Long values are quicker to decode by themselves than to copy byte by byte. */
const LONG_ROW = 1 << 14;

const lengthBytes = (first: number): number => (first <= NULL ? 1 : [3, 4, 9][first - NULL - 1]);

function lengthAt(buffer: Buffer, at: number): number {
  const first = buffer[at];
  if (first <= NULL) return first === NULL ? 0 : first;
  return buffer.readUIntLE(at + 1, Math.min(lengthBytes(first) - 1, 6));
}

export function fieldsOf({ buffer, offset, end }: Packet): RawRow {
  const fields: RawRow = [];
  for (let at = offset; at < end; ) {
    const start = at + lengthBytes(buffer[at]);
    const fieldEnd = start + lengthAt(buffer, at);
    fields.push(buffer[at] === NULL ? null : buffer.subarray(start, fieldEnd));
    at = fieldEnd;
  }
  return fields;
}

/** Returns the first `count` values of a row, and the row without them. */
export function splitPacket(packet: Packet, count: number): { fields: RawRow; rest: Packet } {
  const { buffer } = packet;
  let at = packet.offset;
  for (let field = 0; field < count; field++) at += lengthBytes(buffer[at]) + lengthAt(buffer, at);
  return { fields: fieldsOf({ ...packet, end: at }), rest: { ...packet, offset: at } };
}

let scratch = Buffer.alloc(0);

/** Returns the rows in COPY's text format, or undefined if one of them is long. */
export function linesOf(packets: readonly Packet[]): Buffer | undefined {
  let bytes = 0;
  for (const { offset, end } of packets) {
    if (end - offset > LONG_ROW) return undefined;
    bytes += end - offset;
  }
  // A NULL grows the most: from one byte to two and a separator.
  if (scratch.length < bytes * 3) scratch = Buffer.allocUnsafe(bytes * 4);
  const lines = scratch;
  let size = 0;
  for (const { buffer, offset, end } of packets) {
    for (let at = offset; at < end; ) {
      const first = buffer[at];
      const fieldEnd = at + lengthBytes(first) + lengthAt(buffer, at);
      if (first === NULL) {
        lines[size++] = BACKSLASH;
        lines[size++] = N;
      }
      for (at += lengthBytes(first); at < fieldEnd; at++) {
        const letter = ESCAPES[buffer[at]];
        if (letter !== 0) lines[size++] = BACKSLASH;
        lines[size++] = letter || buffer[at];
      }
      lines[size++] = at < end ? TAB : NEWLINE;
    }
  }
  return Buffer.from(lines.subarray(0, size));
}

/** Puts parsed values together again as the server would send them. */
export function packetFrom(fields: RawRow): Packet {
  const pieces = fields.flatMap((bytes) => {
    if (!bytes) return [Buffer.of(NULL)];
    const head = Buffer.alloc(9, 0xfe);
    head.writeBigUInt64LE(BigInt(bytes.length), 1);
    return [head, bytes];
  });
  const buffer = Buffer.concat(pieces);
  return { buffer, offset: 0, end: buffer.length };
}
