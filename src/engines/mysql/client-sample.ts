import { createHash } from 'node:crypto';
import type { Condition, RowQuery } from '../../model/query.js';
import { type Column, keyOf } from '../../model/schema.js';
import type { MysqlDialect } from './dialect.js';
import { type Packet, splitPacket } from './packets.js';

type Sample = Extract<Condition, { kind: 'sample' }>;

export const isSample = (condition: Condition): condition is Sample => condition.kind === 'sample';

function isInSample({ seed, percent }: Sample, parts: (Buffer | null)[]): boolean {
  const hash = createHash('md5').update(seed);
  for (const part of parts) hash.update(':').update(part ?? '');
  return hash.digest().readUInt32BE() < Math.ceil((percent / 100) * 2 ** 32);
}

/**
 * Takes a `percent` sample in this process, for a server that has no MD5(). The server sends every row that passes the
 * other conditions, in order, with its key in front.
 */
export class ClientSample {
  /** What to ask the server in place of the given query. */
  readonly query: RowQuery;
  private readonly samples: Sample[];
  private readonly keyWidth: number;
  private readonly first: number;
  private readonly end: number;
  private seen = 0;

  constructor({ limit, offset = 0, ...query }: RowQuery, dialect: MysqlDialect) {
    const key = keyOf(query.table);
    const parts = (key.length > 0 ? key : query.table.columns).map((column) => {
      const part: Column = { ...column };
      dialect.computed.set(part, dialect.samplePart(column));
      return part;
    });
    const where = query.where.filter((condition) => !isSample(condition));
    this.query = { ...query, where, columns: [...parts, ...query.columns] };
    this.samples = query.where.filter(isSample);
    this.keyWidth = parts.length;
    this.first = offset;
    this.end = offset + (limit ?? Number.POSITIVE_INFINITY);
  }

  /** Those of the next rows that the given query picks, less the key in front. */
  pick(packets: Packet[]): Packet[] {
    const picked: Packet[] = [];
    for (const packet of packets) {
      if (this.seen >= this.end) break;
      const { fields, rest } = splitPacket(packet, this.keyWidth);
      if (!this.samples.every((sample) => isInSample(sample, fields))) continue;
      if (this.seen >= this.first) picked.push(rest);
      this.seen++;
    }
    return picked;
  }
}
