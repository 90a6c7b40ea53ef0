import test from 'ava';
import fc from 'fast-check';
import { IntegerArray } from '../../dist/spill/integer-array.js';
import { RowIndex } from '../../dist/spill/row-index.js';
import { Scratch } from '../../dist/spill/scratch.js';
import { parentsFirst } from '../../dist/sync/parents-first.js';
import { predecessorsFirst } from '../../dist/util/graph-algorithms.js';

function scratchFor(t) {
  const scratch = new Scratch();
  t.teardown(() => scratch.close());
  return scratch;
}

test('an IntegerArray that keeps two pages in memory gives what a plain array does', (t) => {
  const array = new IntegerArray(scratchFor(t), 2);
  const plain = new Int32Array(9000);
  const writes = fc.sample(fc.tuple(fc.nat(plain.length - 1), fc.integer()), { numRuns: 500, seed: 1 });
  for (const [index, value] of [...writes, [plain.length - 1, -1]]) {
    array.set(index, value);
    plain[index] = value;
  }
  t.true(Buffer.from(Int32Array.from(array).buffer).equals(Buffer.from(plain.buffer)));
  t.is(array.pop(), -1);
  t.is(array.length, plain.length - 1);
});

test('a RowIndex yields the rows of a key across pages, either way round, while other keys are looked up', (t) => {
  const index = new RowIndex(scratchFor(t));
  for (let at = 0; at < 20; at++) index.add(at % 2, [BigInt(at), 'x'.repeat(300_000)]);
  const numbersOf = (rows) => Array.from(rows, ([at]) => Number(at));
  t.deepEqual(numbersOf(index.eachReversed(0)), [18, 16, 14, 12, 10, 8, 6, 4, 2, 0]);
  const pairs = Array.from(index.each(1), ([at]) => [Number(at), numbersOf(index.each(0)).length]);
  t.deepEqual(
    pairs,
    [1, 3, 5, 7, 9, 11, 13, 15, 17, 19].map((at) => [at, 10]),
  );
});

/** `edges` has `[parent, child, isRequired]` for rows that are numbered from 0. */
async function ordered(size, edges, scratch) {
  const parents = Array.from({ length: size }, () => []);
  for (const [row, child, link] of edges) parents[child].push({ link, row });
  const ancestry = { parentsOf: (row) => parents[row], isRequired: (link) => link };
  return [...(await parentsFirst(parents.keys(), ancestry, { scratch, signal: new AbortController().signal }))];
}

test('rows in scratch space get the order that the search in memory gives, cycles included', async (t) => {
  const rows = [...Array(12).keys()];
  const graphs = fc.array(fc.tuple(fc.nat(11), fc.nat(11), fc.boolean()), { maxLength: 24, size: 'max' });
  const scratch = scratchFor(t);
  for (const edges of fc.sample(graphs, { numRuns: 200, seed: 1 })) {
    const required = edges.filter(([, , isRequired]) => isRequired);
    t.deepEqual(
      await ordered(rows.length, edges, scratch),
      predecessorsFirst(predecessorsFirst(rows, edges), required),
    );
  }
});

test('a chain of parents may be longer than the stack is deep', async (t) => {
  const chain = Array.from({ length: 29_999 }, (_, row) => [row + 1, row, true]);
  const order = await ordered(30_000, chain, scratchFor(t));
  t.true(order.every((row, at) => row === 29_999 - at));
  t.is(order.length, 30_000);
});
