import test from 'ava';
import fc from 'fast-check';
import { messageMerger } from '../../dist/engines/postgres/connection/copy-out.js';

function message(type, body) {
  const head = Buffer.alloc(5, type);
  head.writeUInt32BE(body.length + 4, 1);
  return Buffer.concat([head, Buffer.from(body)]);
}

/** The messages as `[type, hex]`, with neighbouring CopyData joined. */
function meaning(bytes) {
  const found = [];
  for (let at = 0; at < bytes.length; at += 1 + bytes.readUInt32BE(at + 1)) {
    const [type, body] = [
      bytes.toString('latin1', at, at + 1),
      bytes.toString('hex', at + 5, at + 1 + bytes.readUInt32BE(at + 1)),
    ];
    if (type === 'd' && found.at(-1)?.[0] === 'd') found.at(-1)[1] += body;
    else found.push([type, body]);
  }
  return found;
}

test("merging COPY's messages keeps their meaning, wherever the chunks are cut", (t) => {
  const body = fc.array(fc.constantFrom(0, 10, 0x63, 0x64, 0x45), { maxLength: 12 });
  const messages = fc.array(fc.tuple(fc.constantFrom('d', 'd', 'd', 'N'), body), { maxLength: 30 });
  const sizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 });
  const property = fc.property(messages, fc.constantFrom('c', 'E'), sizes, (list, last, cuts) => {
    const whole = Buffer.concat([['H', [0]], ...list, [last, []], ['Z', [73]]].map((parts) => message(...parts)));
    const merge = messageMerger();
    const merged = [];
    for (let at = 0, turn = 0; at < whole.length; at += cuts[turn++ % cuts.length]) {
      merged.push(merge(Buffer.from(whole.subarray(at, at + cuts[turn % cuts.length]))));
    }
    t.deepEqual(meaning(Buffer.concat(merged)), meaning(whole));
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
  t.deepEqual(messageMerger()(Buffer.concat([message('d', [1]), message('d', [2])])), message('d', [1, 2]));
});
