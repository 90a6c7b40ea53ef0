// MySQL reads COPY's text much as PostgreSQL does, so most rows can be sent without being parsed.
import type { Column } from '../../../model/schema.js';
import type { Batch, CopyText } from '../../../model/values.js';
import { isBinaryJson } from '../json-numbers.js';

/** A statement costs a round trip or two, which is little beside this many bytes of rows. */
const STATEMENT_BYTES = 1 << 18;
/** The values of these kinds have to be rewritten or checked one by one. */
const REWRITTEN_KINDS = ['bytes', 'geometry', 'bits', 'float', 'enum'];

export function takesTextAsItIs(column: Column): boolean {
  return !REWRITTEN_KINDS.includes(column.type.kind) && !isBinaryJson(column);
}

/** MySQL lacks two of COPY's escapes, and would take them for the letters f and v. */
export function hasOnlyCommonEscapes({ text }: CopyText): boolean {
  return !text.includes('\\f') && !text.includes('\\v');
}

/** Yields the same rows in the same order, with small batches of text joined into larger ones. */
export async function* joinedBatches(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
  let waiting: CopyText[] = [];
  let bytes = 0;
  function* flush(): Generator<CopyText> {
    if (waiting.length === 0) return;
    const length = waiting.reduce((sum, batch) => sum + batch.length, 0);
    yield waiting.length === 1 ? waiting[0] : { text: Buffer.concat(waiting.map(({ text }) => text)), length };
    waiting = [];
    bytes = 0;
  }
  for await (const batch of batches) {
    if (Array.isArray(batch)) {
      yield* flush();
      yield batch;
      continue;
    }
    if (bytes + batch.text.length > STATEMENT_BYTES) yield* flush();
    waiting.push(batch);
    bytes += batch.text.length;
  }
  yield* flush();
}

/** Returns the rows as the tuples of an INSERT. Every value is a string, as it is to LOAD DATA. */
export function tuplesOf({ text }: CopyText): string {
  const lines = text.toString('utf8', 0, text.length - 1).replaceAll("'", "''");
  const tuples = `('${lines.replaceAll('\t', "','").replaceAll('\n', "'),('")}')`;
  // A backslash in a value is doubled, so no value can look like this.
  return tuples.replaceAll("'\\N'", 'NULL');
}
