import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { subset, wholeTables } from '../support/cli.js';
import { createDatabase, createDestination, nameDatabase } from '../support/databases.js';
import { asAdmin } from './logins.js';

const ROWS = `SELECT id, name FROM customers UNION ALL SELECT id + 100 * customer_id, note FROM orders ORDER BY 1`;

export const SERVERS = ['postgres', 'mysql'];

export const SHOP = `CREATE TABLE customers (id INTEGER PRIMARY KEY, name VARCHAR(20));
  CREATE TABLE orders (id INTEGER PRIMARY KEY, customer_id INTEGER, note VARCHAR(20),
    CONSTRAINT buyer FOREIGN KEY (customer_id) REFERENCES customers (id));
  CREATE INDEX notes ON orders (note);
  CREATE VIEW names AS SELECT name FROM customers;
  INSERT INTO customers VALUES (1, 'first'), (2, 'first');
  INSERT INTO orders VALUES (1, 1, 'first'), (2, 2, 'first');`;

export const EVERYONE = wholeTables('customers');
export const REPLACE = { ...EVERYONE, on_existing: 'replace' };

/** A server's statement that reads the root rows, and the one that makes a load visible. */
export const WALK = /1 = 1\s*\)(?!\s*limit 0)/;
export const COMMIT = /^Q.{4}COMMIT|RENAME TABLE .*_subset_old|XA COMMIT/s;

/** The rows of both tables, from one statement. */
export const rowsOf = (database) => database.rows(ROWS);

/** Changes every row, so that a copy shows which night it is from. */
export const passDay = (source, word = 'next') =>
  source.run(`UPDATE customers SET name = '${word}'; UPDATE orders SET note = '${word}';`);

/** The database in which MySQL runs the user's SQL. */
export const siblingOf = ({ constructor: Kind, serverUrl, name }) => new Kind(serverUrl, `${name}__subset`, false);

/** An ordinary user's empty database, with the further grant that the user's SQL takes on MySQL. */
export async function createStaging(t, engine) {
  const destination = await createDestination(t, engine);
  if (engine !== 'mysql') return destination;
  const sibling = siblingOf(destination);
  t.teardown(() => sibling.drop());
  await asAdmin(destination).run(`GRANT ALL ON ${sibling.name}.* TO ${destination.account}`);
  return destination;
}

/** `{source, destination}`: the destination has last night's copy, and the source has changed since. */
export async function secondNight(t, engine, sql = SHOP) {
  const pair = { source: await createDatabase(t, engine, sql), destination: await createStaging(t, engine) };
  await subset(t, { ...pair, ...EVERYONE });
  await passDay(pair.source);
  return pair;
}

/** `{source, destination}`: the destination does not exist. */
export async function firstNight(t, engine, options) {
  return { source: await createDatabase(t, engine, SHOP, options), destination: nameDatabase(t, engine, options) };
}

/** The databases, or files, that bear the destination's name. */
export async function traces({ engine, name, file, constructor: Kind, serverUrl }) {
  if (engine === 'sqlite') return readdirSync(dirname(file)).map((found) => basename(found, '.db'));
  const server = new Kind(serverUrl, new URL(serverUrl).pathname.slice(1), false);
  const names = await server.column(engine === 'mysql' ? 'SHOW DATABASES' : 'SELECT datname FROM pg_database');
  return names.filter((found) => found.startsWith(name));
}

/** The destination has the source's rows and tables, and nothing of a run's is left. */
export async function expectCopy(t, { source, destination }) {
  t.deepEqual(await rowsOf(destination), await rowsOf(source));
  t.deepEqual(await destination.tables(), await source.tables());
  t.deepEqual(await traces(destination), [destination.name]);
}

/** A run with no fault in its way succeeds. */
export async function expectRefresh(t, config, args, options) {
  const result = await subset(t, config, args, options);
  await expectCopy(t, config);
  return result;
}
