import { createHash } from 'node:crypto';
import type { Condition, RowQuery } from '../../model/query.js';
import type { Column } from '../../model/schema.js';
import { sampleBound, sampledColumns } from '../sql/sample.js';
import type { MysqlDialect } from './dialect.js';
import { type Packet, splitPacket } from './packets.js';

type Sample = Extract<Condition, { kind: 'sample' }>;

export function isSample(condition: Condition): condition is Sample {
  return condition.kind === 'sample';
}

function isInSample(seed: string, bound: number, parts: (Buffer | null)[]): boolean {
  const hash = createHash('md5').update(seed);
  for (const part of parts) hash.update(':').update(part ?? '');
  return hash.digest().readUInt32BE() < bound;
}

/**
 * Takes a `percent` sample in this process, for a server that has no MD5(). The server sends every row that passes the
 * other conditions, in order, with its key in front.
 */
export class ClientSample {
  /** This query is sent to the server in place of the given one. */
  readonly query: RowQuery;
  private readonly samples: { seed: string; bound: number }[];
  private readonly keyWidth: number;
  private readonly first: number;
  private readonly end: number;
  private seen = 0;

  constructor({ limit, offset = 0, ...query }: RowQuery, dialect: MysqlDialect) {
    const parts = sampledColumns(query.table).map((column) => {
      const part: Column = { ...column };
      dialect.computed.set(part, dialect.samplePart(column));
      return part;
    });
    const where = query.where.filter((condition) => !isSample(condition));
    this.query = { ...query, where, columns: [...parts, ...query.columns] };
    this.samples = query.where.filter(isSample).map(({ seed, percent }) => ({ seed, bound: sampleBound(percent) }));
    this.keyWidth = parts.length;
    this.first = offset;
    this.end = offset + (limit ?? Number.POSITIVE_INFINITY);
  }

  /** Returns those of the next rows that the given query picks, less the key in front. */
  pick(packets: Packet[]): Packet[] {
    const picked: Packet[] = [];
    for (const packet of packets) {
      if (this.seen >= this.end) break;
      const { fields, rest } = splitPacket(packet, this.keyWidth);
      if (!this.samples.every(({ seed, bound }) => isInSample(seed, bound, fields))) continue;
      if (this.seen >= this.first) picked.push(rest);
      this.seen++;
    }
    return picked;
  }
}
