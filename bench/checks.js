import { createReadStream } from 'node:fs';

export const totalRows = (counts) => Object.values(counts).reduce((sum, rows) => sum + rows, 0);

export function checkCounts(found, expected) {
  const wrong = Object.keys({ ...expected, ...found })
    .filter((table) => found[table] !== expected[table])
    .map((table) => `${table} has ${found[table] ?? 'no'} rows, expected ${expected[table] ?? 'none'}`);
  if (wrong.length > 0) throw new Error(`Wrong counts in ${wrong.length} table(s): ${wrong.slice(0, 12).join('; ')}`);
}

export async function checkDatabase(engine, database, expected) {
  const everyRow = Object.fromEntries(Object.keys(expected).map((table) => [table, '1 = 1']));
  checkCounts(await engine.countRows(database, everyRow), expected);
}

/** Takes `{what would be wrong: a query that counts it}`. */
export async function checkNone(engine, database, queries) {
  for (const [fault, query] of Object.entries(queries)) {
    const count = await engine.number(database, query);
    if (count !== 0) throw new Error(`Found ${count} ${fault}`);
  }
}

const [QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\{}');

/** Counts the rows in `{"table": [{…}]}` byte by byte, as a large dump does not fit in a string. */
export async function countJsonRows(path) {
  const counts = {};
  let [depth, inString, escaped, table] = [0, false, false, ''];
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) {
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index];
      if (escaped) {
        escaped = false;
      } else if (byte === QUOTE) {
        inString = !inString;
        if (depth === 1 && inString) table = '';
        else if (depth === 1) counts[table] = 0;
      } else if (inString) {
        escaped = byte === BACKSLASH;
        if (depth === 1) table += String.fromCharCode(byte);
      } else if (byte === OPEN_OBJECT && ++depth === 2) {
        counts[table]++;
      } else if (byte === CLOSE_OBJECT) {
        depth--;
      }
    }
  }
  if (depth !== 0 || inString) throw new Error('The JSON dump is cut short');
  return counts;
}
