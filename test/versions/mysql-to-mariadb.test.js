// A schema of MySQL's, copied to MariaDB with default settings.
import { expectRows } from '../support/cases.js';
import { routes, subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const SCHEMA = `SET NAMES utf8mb4 COLLATE utf8mb4_0900_ai_ci;
  CREATE TABLE users (
    id INT PRIMARY KEY AUTO_INCREMENT, login VARCHAR(9) UNIQUE, code VARCHAR(9) COLLATE utf8mb4_0900_as_cs UNIQUE,
    mail VARCHAR(20) COLLATE utf8mb4_0900_bin, prefs JSON, theme VARCHAR(9), motto TEXT DEFAULT ('it''s'),
    token BINARY(16) DEFAULT (uuid_to_bin(uuid())), hidden INT INVISIBLE, home POINT SRID 4326, areas GEOMCOLLECTION,
    later INT AS (ifnull(hidden, 0) + 1) STORED NOT NULL, UNIQUE KEY mailbox ((lower(mail))),
    KEY tags ((CAST(prefs->'$.tags' AS UNSIGNED ARRAY))), FULLTEXT KEY words (motto) WITH PARSER ngram,
    CONSTRAINT lettered CHECK (regexp_like(login, '^[a-z]')), CONSTRAINT dormant CHECK (hidden < 0) NOT ENFORCED
  ) COMPRESSION='zlib';
  CREATE TRIGGER themed BEFORE INSERT ON users FOR EACH ROW SET new.theme = new.prefs->>'$.theme';
  CREATE FUNCTION same(word VARCHAR(9)) RETURNS VARCHAR(9) DETERMINISTIC RETURN word;
  CREATE PROCEDURE listed() SELECT login FROM users WHERE code = 'a' GROUP BY id;
  CREATE VIEW initials AS SELECT id, bin_to_uuid(token) AS token FROM users WHERE login REGEXP '^b';
  INSERT INTO users (login, code, mail, prefs, hidden, token) VALUES
    ('ann', 'a', 'A@x', '{"theme": "dark", "ratio": 0.1234567890123456}', 1, NULL), ('ann ', 'A', NULL, NULL, 2, NULL),
    ('bob', 'b', NULL, NULL, 3, uuid_to_bin('11111111-2222-4333-8444-555555555555'));`;

const testPair = (title, body) => testWith(['mysql', 'other-mysql'], `mysql: ${title}`, body);

async function createSource(t, sql) {
  const source = await createDatabase(t, 'other-mysql');
  await source.load(sql);
  return source;
}

for (const [route, fill] of Object.entries(routes)) {
  testPair(`MySQL to MariaDB: collations, defaults, indexes, checks and bodies work after ${route}`, async (t) => {
    const source = await createSource(t, SCHEMA);
    const destination = await createDatabase(t, 'mysql');
    await fill(t, { source, destination, ...wholeTables('users') });
    await destination.run(`INSERT INTO users (login, prefs) VALUES ('cy', '{"theme": "light"}')`);
    await expectRows(t, destination, {
      "SELECT id, prefs, later FROM users WHERE login = same('ÄNN')": [
        '1|{"ratio": 0.1234567890123456, "theme": "dark"}|2',
      ],
      "SELECT theme, motto, length(token) FROM users WHERE login = 'cy'": ["light|it's|16"],
      initials: ['3|11111111-2222-4333-8444-555555555555'],
    });
    t.deepEqual(await destination.rows('CALL listed()'), [['ann']]);
    await t.throwsAsync(destination.run(`INSERT INTO users (mail) VALUES ('a@X')`), { message: /mailbox/ });
    await t.throwsAsync(destination.run(`INSERT INTO users (login) VALUES ('7')`), { message: /lettered/ });
  });
}

testPair('MySQL to MariaDB: one warning names what is lost', async (t) => {
  const source = await createSource(t, SCHEMA);
  const { report } = await subset(t, {
    source,
    destination: await createDatabase(t, 'mysql'),
    ...wholeTables('users'),
  });
  t.is(report.warnings.length, 1, report.warnings.join('\n'));
  for (const loss of [/index tags on users is left out/, /check dormant on users/, /users\.home takes any SRID/]) {
    t.regex(report.warnings[0], loss);
  }
});

testPair('a script that also suits MariaDB is still an exact copy on MySQL', async (t) => {
  const source = await createSource(t, SCHEMA);
  const destination = await createDatabase(t, 'other-mysql');
  await routes.dumpsql(t, { source, destination, ...wholeTables('users') });
  t.is(await destination.schemaDump(), await source.schemaDump());
});

testPair("on MySQL, triggers that the destination's user cannot see get a warning", async (t) => {
  const table = 'CREATE TABLE items (id INT PRIMARY KEY, label VARCHAR(9));';
  const source = await createSource(t, `${table} INSERT INTO items VALUES (1, 'kept')`);
  const destination = await createDatabase(t, 'other-mysql', table, { ordinaryUser: true });
  const config = { source, destination, ...wholeTables('items'), schema: 'existing', on_existing: 'replace' };
  t.deepEqual((await subset(t, config)).report.warnings, []);
  await source.run(`REVOKE TRIGGER ON ${destination.name}.* FROM '${destination.name}'@'%'`);
  t.regex((await trySubset(t, config)).stderr, /triggers .* are hidden .* GRANT TRIGGER/);
});
