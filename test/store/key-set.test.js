import { hash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import fc from 'fast-check';
import { compareKeys, keyFrom, partsOf } from '../../dist/codec/keys.js';
import { KeySet } from '../../dist/spill/key-set.js';
import { Scratch } from '../../dist/spill/scratch.js';

const SEEDED = { seed: 20, numRuns: 200 };
const ANY = { type: { kind: 'any' } };
const integer = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 64n });
const text = fc.string({ unit: fc.constantFrom('\0', '\x01', '\x02', '0', '1', 'a', ',', 'é') });
const keyOf = (parts) =>
  keyFrom(
    parts,
    parts.map(() => ANY),
  );

test('a key gives back its parts, and sorts as they do', (t) => {
  const pair = fc.tuple(fc.oneof(integer, fc.bigInt({ min: -20n, max: 20n })), text);
  const order = (a, b) => (a < b ? -1 : Number(a > b));
  const property = fc.property(pair, pair, fc.uint8Array(), (a, b, bytes) => {
    const [number, ...rest] = partsOf(keyOf([...a, Buffer.from(bytes), 0.5]));
    t.deepEqual([BigInt(number), ...rest], [...a, Buffer.from(bytes), 0.5]);
    t.is(compareKeys(keyOf(a), keyOf(b)), order(a[0], b[0]) || order(a[1], b[1]));
  });
  fc.assert(property, SEEDED);
});

const digestOf = (index) => hash('md5', String(index));
const scattered = { integer: (index) => Number.parseInt(digestOf(index).slice(0, 13), 16) - 2 ** 51, text: digestOf };

for (const [kind, draw] of Object.entries({ integer: fc.maxSafeInteger(), text: fc.uuid() })) {
  test(`a set of ${kind} keys behaves alike in memory and on disk`, (t) => {
    // Drawing so many keys through fast-check takes longer than the test does.
    const keys = [...fc.sample(draw, SEEDED), ...Array.from({ length: 150_000 }, (_, index) => scattered[kind](index))];
    const model = new Set(keys);
    for (const budget of [2 ** 30, 1]) {
      const scratch = new Scratch(budget);
      const set = new KeySet(scratch);
      const [first, rest] = [[...model].slice(0, 20_500), [...model].slice(20_500)];
      for (const key of first) set.append(key);
      t.true(!rest.slice(0, 5000).some((key) => set.has(key)) && first.every((key) => set.has(key)));
      t.is([...keys, ...keys].filter((key) => set.add(key)).length, rest.length);
      t.is(set.bytes === 0, budget === 1);
      t.true(isDeepStrictEqual([...set.range(5)], [...model].slice(5)));
      t.deepEqual([...set.range(20_499, 21_503)], [...model].slice(20_499, 21_503));
      t.true(isDeepStrictEqual([...set.sorted()], [...model].sort(compareKeys)));
      t.true(keys.every((key) => set.has(key)) && !set.has(0.5));
      scratch.close();
    }
  });
}
