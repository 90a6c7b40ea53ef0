import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { CHECKSUM_BYTES, FRAME_HEAD, MAGIC, POSITION_BYTES, payloadLength } from '../../dist/cache/format.js';
import { subset, trySubset } from '../support/cli.js';
import { createDestination, createPair } from '../support/databases.js';
import { testEngines } from '../support/engines.js';
import { masking, SECRET } from './support.js';

const PLANTED = new RegExp(`planted|73519246|${SECRET}`, 'i');
const MAIL = { postgres: 'char(40)', mysql: 'varchar(40)', sqlite: 'varchar(40) COLLATE NOCASE' };
const RESPELLED = { postgres: 'planted@x.org', mysql: 'PLANTED@x.org', sqlite: 'PLANTED@x.org' };

const sql = (engine, check = '') => `
  CREATE TABLE users (id int PRIMARY KEY, mail ${MAIL[engine]} NOT NULL UNIQUE, label varchar(40) ${check}, data json,
    shout varchar(40) GENERATED ALWAYS AS (upper(label)) STORED);
  CREATE TABLE orders (id int PRIMARY KEY, user_id int, mail varchar(40),
    FOREIGN KEY (user_id) REFERENCES users (id), FOREIGN KEY (mail) REFERENCES users (mail));
  INSERT INTO users (id, mail, label, data) VALUES (73519246, 'planted@x.org', 'Planted Name', '{"a": "planted"}');
  INSERT INTO orders VALUES (1, 73519246, '${RESPELLED[engine]}');`;

const CONFIG = {
  ...masking({ 'users.id': 'hash', mail: 'email', label: 'name', data: { rule: 'constant', value: '{}' } }),
  initial_targets: [{ table: 'users', where: "mail = 'planted@x.org'" }],
};

const printed = ({ stdout, stderr, report }) => stdout + stderr + JSON.stringify(report);

/** The text of every cache entry: its frames, then its manifest. */
function cached(folder) {
  return readdirSync(folder).flatMap((name) => {
    const bytes = readFileSync(join(folder, name));
    const trailer = bytes.length - POSITION_BYTES - CHECKSUM_BYTES;
    const manifest = bytes.readUIntBE(trailer, POSITION_BYTES);
    const parts = [bytes.subarray(manifest, trailer)];
    for (let at = MAGIC.length; at < manifest; at += FRAME_HEAD + parts.at(-1).length) {
      parts.push(bytes.subarray(at + FRAME_HEAD, at + FRAME_HEAD + payloadLength(bytes.subarray(at))));
    }
    return parts.map((part) => gunzipSync(part).toString());
  });
}

testEngines('no planted value reaches a destination, a dump, the cache, a log or the report', async (t, engine) => {
  const { source, destination } = await createPair(t, engine, sql(engine));
  const other = await createDestination(t, engine === 'sqlite' ? 'postgres' : 'sqlite');
  for (const database of [destination, other]) {
    const result = await subset(t, { ...CONFIG, source, destination: database }, ['-v']);
    t.notRegex(printed(result), PLANTED);
    t.regex(result.stderr, /users\.shout is computed from the masked label/);
    const rows = await database.rows(
      'SELECT * FROM users JOIN orders ON user_id = users.id AND orders.mail = users.mail',
    );
    t.is(rows.length, 1);
    t.notRegex(String(rows), PLANTED);
  }
  for (const command of ['dumpsql', 'dumpjson', 'dumpxml']) {
    const result = await subset(t, { ...CONFIG, source, cache: 'cache' }, [command, '-v']);
    for (const output of [printed(result), String(cached(join(result.folder, 'cache')))]) {
      t.regex(output, /@example\./, command);
      t.notRegex(output, PLANTED, command);
    }
  }
});

testEngines('a check that masked values break stops the run, and its error shows no real value', async (t, engine) => {
  const pair = await createPair(t, engine, sql(engine, "CHECK (label LIKE 'P%d Name')"));
  const result = await trySubset(t, { ...CONFIG, ...pair }, ['-v', '--debug']);
  t.is(result.status, 1, result.stderr);
  t.regex(result.stderr, /users: the check \w+ refuses the masked values of label/);
  t.notRegex(printed(result), PLANTED);
  t.deepEqual(await pair.destination.tables(), [], result.stderr);
});

testEngines(
  "an error from the source does not quote an excluded column's value",
  async (t, engine) => {
    const pair = await createPair(t, engine, sql(engine));
    const initial_targets = [{ table: 'users', where: 'CAST(label AS integer) = 0' }];
    const result = await trySubset(t, { ...pair, initial_targets, exclude_columns: ['label'] }, ['--debug']);
    t.regex(result.stderr, /error 22P02/);
    t.notRegex(printed(result), PLANTED);
  },
  ['postgres'],
);
