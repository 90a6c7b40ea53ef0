import { EventEmitter } from 'node:events';
import test from 'ava';
import fc from 'fast-check';
import { integersOf, keepRows, rowsOf } from '../../dist/codec/copy-text.js';
import { onPackets } from '../../dist/engines/mysql/connection/driver-hooks.js';
import { decodeBatch } from '../../dist/engines/mysql/read/decode-batch.js';

const SEEDED = { seed: 31, numRuns: 150 };
const TEXT = { type: { kind: 'text' }, declared: 'text', charset: 'utf8mb4' };
const COLUMNS = [TEXT, TEXT, TEXT];

/** A value as MySQL's text protocol sends it. */
function field(value) {
  if (value === null) return Buffer.of(0xfb);
  const bytes = Buffer.from(value);
  const { length } = bytes;
  const head =
    length < 251
      ? [length]
      : length < 2 ** 16
        ? [0xfc, length, length >> 8]
        : [0xfd, length, length >> 8, length >> 16];
  return Buffer.concat([Buffer.from(head), bytes]);
}

function packet(row) {
  const buffer = Buffer.concat([Buffer.from('head'), ...row.map(field), Buffer.from('next')]);
  return { buffer, offset: 4, end: buffer.length - 4 };
}

const awkward = fc.string({ unit: fc.constantFrom('\t', '\n', '\r', '\\', 'N', '\0', 'é', '😀', '\ufffd') });
const long = fc.constantFrom(250, 251, 3000, 70_000).map((length) => '\\'.repeat(length));
const value = fc.oneof({ arbitrary: awkward, weight: 20 }, { arbitrary: fc.constant(null), weight: 5 }, long);
const rows = fc.array(fc.tuple(value, value, value), { minLength: 1 });

test("MySQL's rows come out as they went in, also where the driver has parsed them", (t) => {
  const property = fc.property(rows, (given) => {
    t.deepEqual(rowsOf(decodeBatch(given.map(packet), COLUMNS), COLUMNS), given);
    const [query, packets] = [new EventEmitter(), []];
    onPackets(query, (one) => packets.push(one));
    for (const row of given) {
      query.emit(
        'result',
        row.map((text) => (text === null ? null : Buffer.from(text))),
      );
    }
    t.deepEqual(rowsOf(decodeBatch(packets, COLUMNS), COLUMNS), given);
  });
  fc.assert(property, SEEDED);
});

test('text that is not UTF-8 keeps its bytes', (t) => {
  const [[text, raw]] = rowsOf(decodeBatch([packet(['é', Buffer.of(0x61, 0xc3)])], COLUMNS), COLUMNS);
  t.deepEqual([text, [...raw.bytes]], ['é', [0x61, 0xc3]]);
});

test('integers and rows are picked out of unparsed text exactly', (t) => {
  const integer = fc.option(fc.oneof(fc.nat(), fc.bigInt({ min: -(2n ** 63n), max: 2n ** 64n })).map(String));
  const mixed = fc.array(fc.tuple(integer, awkward, integer, awkward, fc.boolean().map(String)), { minLength: 1 });
  const property = fc.property(mixed, (given) => {
    const batch = decodeBatch(given.map(packet), []);
    const picked = integersOf(batch, [2, 0]).map((row) => row.map((found) => (found === null ? null : String(found))));
    t.deepEqual(
      picked,
      given.map((row) => [row[2], row[0]]),
    );
    const isWanted = (row) => row[4] === 'true';
    t.deepEqual(
      rowsOf(
        keepRows(batch, (at) => isWanted(given[at])),
        [],
      ),
      given.filter(isWanted),
    );
  });
  fc.assert(property, SEEDED);
});
