import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { parse } from 'jsonc-parser';
import { writeStarter } from '../../dist/commands/init.js';
import { Run } from '../../dist/pipeline/run.js';
import { workingFolder } from '../explain/working-folder.js';
import { createDatabase, createDestination } from '../support/databases.js';

export const range = (count) => Array.from({ length: count }, (_, at) => at + 1);

const literal = (value) => (typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value));

/** Returns the SQL for a table and its rows. `rows` is a list of them, or a count with a function of the row's number. */
export function table(name, columns, rows, rowAt) {
  const values = (rowAt ? range(rows).map(rowAt) : rows).map((row) => `(${row.map(literal).join(', ')})`);
  const insert = values.length > 0 ? `INSERT INTO ${name} VALUES ${values.join(', ')};` : '';
  return `CREATE TABLE ${name} (${columns}); ${insert}\n`;
}

/** Returns a column with its foreign key, for the end of a table's columns. */
export const foreignKey = (column, parent) => `FOREIGN KEY (${column}) REFERENCES ${parent} (id)`;

/** Returns the keys from 1 to `count` that a percent takes, by the rule in the docs. */
export function sampledKeys(count, percent) {
  const hashOf = (key) => createHash('md5').update(`0:${key}`).digest().readUInt32BE(0);
  return range(count).filter((key) => hashOf(key) / 2 ** 32 < percent / 100);
}

/** Runs `init` and then one run with no edit, through the command line. */
export async function initAndRun(t, engine, sql) {
  const source = await createDatabase(t, engine, sql);
  const copy = await createDestination(t, engine);
  const { path, run, attempt } = workingFolder(t);
  const env = { COPY: copy.url };
  const { status, stderr } = await attempt(['init', '--source', source.url, '--destination', '${COPY}'], env);
  t.is(status, 0, stderr);
  await run([], env);
  const text = readFileSync(path('config.json'), 'utf8');
  return { source, copy, config: parse(text), written: text + stderr };
}

/** Runs `init` in the test's own process, and returns its config and what it said. */
export async function starterFor(source, flags = {}) {
  let text = '';
  const output = new Writable({
    write(chunk, _encoding, done) {
      text += chunk;
      done();
    },
  });
  const run = new Run();
  await run.perform(() => writeStarter({ source: source.url, ...flags }, output, run));
  return { config: parse(text), said: [...run.warnings, ...run.notices].join('\n') };
}
