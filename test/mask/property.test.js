import fc from 'fast-check';
import { lines } from '../support/cases.js';
import { subset } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { ENGINES, testEngines, testWith } from '../support/engines.js';
import { mysqlNumbers } from '../support/mysql-flavour.js';
import { forAll } from '../support/property.js';
import { dumped, masking } from './support.js';

/** The narrowest unique column that each rule accepts. */
const WIDTHS = { email: 18, name: 12, first_name: 12, last_name: 12, address: 12, city: 12, company: 12, text: 12 };
Object.assign(WIDTHS, { ip: 39, uuid: 36, credit_card: 16, phone: 12, hash: 12, scramble: 12 });
const RULES = Object.keys(WIDTHS);
const ROWS = 25;

const distinct = (arbitrary, selector) => fc.uniqueArray(arbitrary, { minLength: ROWS, maxLength: ROWS, selector });
const folded = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

const drawn = fc.record({
  secret: fc.stringMatching(/^\w{8}$/),
  spare: fc.array(fc.integer({ min: 0, max: 25 }), { minLength: RULES.length, maxLength: RULES.length }),
  ids: distinct(fc.oneof(fc.integer({ min: -200, max: 200 }), fc.integer())),
  texts: distinct(fc.stringMatching(/^[a-zA-Z0-9é'@ -]{0,6}[a-zA-Z]{3}[0-9]{3}$/), folded),
});

/** A unique column for each rule, and a child that points at each of them. */
function sqlOf({ spare, ids, texts }) {
  const columns = RULES.map((rule, at) => `c_${rule} varchar(${WIDTHS[rule] + spare[at]})`);
  const links = RULES.map((rule) => `FOREIGN KEY (c_${rule}) REFERENCES parents (c_${rule})`);
  const rows = ids.map((id, at) => `(${at}, ${id}, ${RULES.map(() => `'${texts[at].replaceAll("'", "''")}'`)})`);
  return `CREATE TABLE parents (n int PRIMARY KEY, id int UNIQUE, ${columns.map((column) => `${column} UNIQUE`)});
    CREATE TABLE children (n int PRIMARY KEY, id int, ${columns}, FOREIGN KEY (id) REFERENCES parents (id), ${links});
    INSERT INTO parents VALUES ${rows}; INSERT INTO children VALUES ${rows};`;
}

const MASK = { 'children.id': 'hash', ...Object.fromEntries(RULES.map((rule) => [`parents.c_${rule}`, rule])) };

testWith(ENGINES, 'masked values fit, stay unique and linked, and go by the secret alone on every engine', (t) =>
  forAll(drawn, { runs: 2, seed: 7 }, async (data) => {
    const results = [];
    for (const engine of ENGINES) {
      const pair = await createPair(t, engine, sqlOf(data));
      const config = { ...pair, ...masking(MASK, 'parents'), mask_secret: data.secret };
      // The destination's own constraints judge the fit, the uniqueness and the links.
      await subset(t, config);
      const parents = await lines(pair.destination, 'parents');
      t.is(parents.length, ROWS);
      t.deepEqual(await lines(pair.destination, 'children'), parents);
      t.false(data.texts.some((text) => String(parents).includes(text)));
      results.push(parents);
      if (engine !== 'sqlite') continue;
      const { parents: others } = await dumped(t, { ...config, mask_secret: `${data.secret}!` });
      t.false(others.some((row) => RULES.some((rule) => String(parents).includes(row[`c_${rule}`]))));
    }
    t.deepEqual(results, [results[0], results[0], results[0]]);
  }),
);

testWith(['sqlite'], 'without a secret each run differs, and says so', async (t) => {
  const source = await createDatabase(t, 'sqlite', "CREATE TABLE t (mail text); INSERT INTO t VALUES ('a@x.org');");
  const run = () => subset(t, { source, ...masking({ mail: 'email' }, 't'), mask_secret: undefined }, ['dumpjson']);
  const [first, second] = [await run(), await run()];
  t.regex(first.stderr, /no mask_secret/);
  t.not(first.stdout, second.stdout);
});

const NUMBERS = {
  postgres: 'generate_series(1, 200000) numbers (n)',
  mysql: `(SELECT seq AS n FROM ${mysqlNumbers(200_000)}) numbers`,
  sqlite: '(SELECT value AS n FROM generate_series(1, 200000))',
};

testEngines('200,000 masked addresses fit a unique varchar(32)', async (t, engine) => {
  const text = (word) => (engine === 'mysql' ? `concat(n, '${word}')` : `n || '${word}'`);
  const pair = await createPair(
    t,
    engine,
    `CREATE TABLE people (id int PRIMARY KEY, mail varchar(32) NOT NULL UNIQUE, street varchar(32) NOT NULL UNIQUE);
     INSERT INTO people SELECT n, ${text('@real.org')}, ${text(' Real Street')} FROM ${NUMBERS[engine]};`,
  );
  await subset(t, { ...pair, ...masking({ mail: 'email', street: 'address' }, 'people') });
  const counts = await pair.destination.rows(`SELECT count(DISTINCT lower(mail)), count(DISTINCT lower(street))
    FROM people WHERE length(mail) <= 32 AND length(street) <= 32
      AND mail LIKE '%@example.___' AND street NOT LIKE '% Real Street'`);
  t.deepEqual(counts, [['200000', '200000']]);
});
