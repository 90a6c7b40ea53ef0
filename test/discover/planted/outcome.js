import { readFileSync } from 'node:fs';
import { parse } from 'jsonc-parser';
import { workingFolder } from '../../explain/working-folder.js';
import { subset, wholeTables } from '../../support/cli.js';
import { createPair } from '../../support/databases.js';

/** Runs `init` on a database, and returns the config's text and its `mask`. */
export async function initMasks(t, source) {
  const { path, run } = workingFolder(t);
  await run(['init', '--source', source.url]);
  const text = readFileSync(path('config.json'), 'utf8');
  return { text, mask: parse(text).mask };
}

/** Returns a table's rows as text, with two cells for each column: its own, and that of the column generated from it. */
async function textRows(database, { name, columns }) {
  // Masked bytes may be anything, also what the client puts between rows.
  const inHex = (column) => (database.engine === 'postgres' ? `encode("${column}", 'hex')` : `hex("${column}")`);
  const cells = columns.flatMap((column) => [
    column.type === 'bytes' ? inHex(column.name) : `"${column.name}"`,
    column.generated ? `"${column.generated}"` : "''",
  ]);
  const decode = (cell, at) => (columns[at / 2]?.type === 'bytes' ? Buffer.from(cell ?? '', 'hex').toString() : cell);
  return (await database.rows(`SELECT ${cells} FROM "${name}" ORDER BY id`)).map((row) => row.map(decode));
}

/** A search vector has its words in lower case. A first name or a day may come up again as another row's stand-in. */
function survivors(column, copied, wholeCopy) {
  return column.planted.filter((value, at) => {
    const searched = column.common ? copied[at] : wholeCopy;
    return value !== null && searched.includes(value.toLowerCase());
  });
}

/**
 * Runs `init` on a planted database, and copies all its rows with those masks. Each column comes back with `flagged`,
 * `changed`, and if it is personal the `survivors`: the planted values that a search of the copy finds.
 */
export async function maskPlanted(t, engine, { tables, sql }) {
  const pair = await createPair(t, engine, sql);
  const { text, mask } = await initMasks(t, pair.source);
  const config = { ...pair, ...wholeTables(...tables.map(({ name }) => name)), mask, mask_secret: 'planted' };
  await subset(t, config);
  const columns = [];
  for (const table of tables) {
    const [real, copy] = [await textRows(pair.source, table), await textRows(pair.destination, table)];
    for (const [at, column] of table.columns.entries()) {
      const cellsOf = (rows) => rows.map((row) => `${row[2 * at]} ${row[2 * at + 1]}`.toLowerCase());
      const copied = cellsOf(copy);
      const id = `${table.name}.${column.name}`;
      columns.push({
        ...column,
        id,
        flagged: id in mask,
        changed: cellsOf(real).some((cell, row) => cell !== copied[row]),
        survivors: column.planted && survivors(column, copied, copied.join('\n')),
      });
    }
  }
  return { columns, config, text };
}
