// A schema of MariaDB's, copied to MySQL with default settings.
import { expectRows } from '../support/cases.js';
import { routes, subset } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const HOST = '11111111-2222-4333-8444-555555555555';
const SCHEMA = `SET NAMES utf8mb4;
  CREATE SEQUENCE tickets START 100 NOCACHE;
  CREATE TABLE hosts (
    id UUID PRIMARY KEY DEFAULT uuid(), address INET6, facts JSON DEFAULT json_object(), note TEXT DEFAULT 'it''s */',
    seen DATE DEFAULT curdate(), log BLOB COMPRESSED, hidden INT INVISIBLE DEFAULT 3, cores INT CHECK (cores > 0),
    threads INT AS (cores * 2) PERSISTENT, tag VARCHAR(9) COLLATE utf8mb4_nopad_bin UNIQUE,
    city VARCHAR(9) COLLATE utf8mb4_uca1400_ai_ci, url TEXT, UNIQUE (url), KEY idle (cores) IGNORED, CHECK (cores < 99)
  ) PAGE_COMPRESSED=1;
  CREATE TABLE faults (id INT PRIMARY KEY DEFAULT nextval(tickets), host UUID, cost INT, gross INT, CHECK (cost >= 0),
    FOREIGN KEY (host) REFERENCES hosts (id) ON DELETE CASCADE) WITH SYSTEM VERSIONING;
  CREATE TABLE visits (id INT PRIMARY KEY) ENGINE=Aria TRANSACTIONAL=1;
  CREATE TRIGGER taxed BEFORE INSERT ON faults FOR EACH ROW SET new.gross = new.cost * 2;
  CREATE FUNCTION cores_of(wanted UUID) RETURNS INT RETURN (SELECT nvl(cores, 0) FROM hosts WHERE id = wanted);
  CREATE PROCEDURE ranked(rank INT) SELECT tag FROM hosts WHERE cores = rank;
  CREATE VIEW big_hosts AS SELECT tag FROM hosts WHERE cores > 4;
  INSERT INTO hosts (id, address, facts, cores, tag, url) VALUES
    ('${HOST}', '2001:db8::7', '{"b": 1,  "a": 1.10}', 8, 'a', 'one'), (uuid(), NULL, NULL, 1, 'a ', 'two');
  INSERT INTO faults (host, cost) VALUES ('${HOST}', 5);`;
const EVERYTHING = { passthrough_tables: ['*'], on_existing: 'replace', allow_empty: true };

async function createPair(t, sql) {
  const source = await createDatabase(t, 'mysql');
  await source.load(sql);
  return { source, destination: await createDatabase(t, 'other-mysql') };
}

function testPair(title, body) {
  testWith(['mysql', 'other-mysql'], `mysql: MariaDB to MySQL: ${title}`, body);
}

for (const [route, fill] of Object.entries(routes)) {
  testPair(`types, defaults, keys, checks and bodies work after ${route}`, async (t) => {
    const { source, destination } = await createPair(t, SCHEMA);
    await fill(t, { source, destination, ...EVERYTHING });
    await destination.run(`INSERT INTO hosts (tag) VALUES ('new'); INSERT INTO faults (cost) VALUES (7)`);
    await expectRows(t, destination, {
      'SELECT id, address, facts, threads, hidden FROM hosts WHERE cores = 8': [
        `${HOST}|2001:db8::7|{"b": 1,  "a": 1.10}|16|3`,
      ],
      "SELECT length(id), facts, note, seen = curdate() FROM hosts WHERE tag = 'new'": ["36|{}|it's */|1"],
      'SELECT id, gross FROM faults': ['100|10', '101|14'],
      [`SELECT cores_of('${HOST}')`]: [8],
      big_hosts: ['a'],
    });
    t.is(await destination.value('CALL ranked(8)'), 'a');
    const refused = {
      'INSERT INTO hosts (cores) VALUES (0)': /hosts_cores/,
      'INSERT INTO hosts (cores) VALUES (99)': /hosts_CONSTRAINT_1/,
      'INSERT INTO faults (cost) VALUES (-1)': /faults_CONSTRAINT_1/,
      "INSERT INTO hosts (facts) VALUES ('{')": /hosts_facts/,
      "INSERT INTO hosts (url) VALUES ('ONE ')": /Duplicate entry/,
      'INSERT INTO faults (host) VALUES (uuid())': /foreign key/,
    };
    for (const [sql, message] of Object.entries(refused)) await t.throwsAsync(destination.run(sql), { message });
  });
}

testPair('what MySQL refuses is named, and a generated column keeps its values', async (t) => {
  const pair = await createPair(
    t,
    `CREATE TABLE shelves (id INT PRIMARY KEY);
    CREATE TABLE books (id INT PRIMARY KEY, title VARCHAR(20), shelf INT, lent BOOL, owner VARCHAR(99) DEFAULT database(),
      sorted VARCHAR(40) AS (natural_sort_key(title)) VIRTUAL, place INT AS (shelf + 1) STORED,
      CONSTRAINT truthy CHECK (lent), CONSTRAINT titled CHECK (title <> ''),
      FOREIGN KEY (shelf) REFERENCES shelves (id) ON DELETE CASCADE);
    INSERT INTO shelves VALUES (1); INSERT INTO books (id, title, shelf) VALUES (1, 'part 10', 1);
    CREATE VIEW numbered AS SELECT id FROM books WHERE CAST(id AS CHAR) <> title`,
  );
  await subset(t, { ...pair, ...EVERYTHING });
  const { report } = await subset(t, { ...pair, ...EVERYTHING });
  t.is(report.warnings.length, 1, report.warnings.join('\n'));
  t.regex(report.warnings[0], /books\.sorted is a plain column/);
  t.regex(report.warnings[0], /the check truthy on books is left out/);
  await expectRows(t, pair.destination, { 'SELECT sorted, place FROM books': ['part 110|2'], numbered: [1] });
  t.deepEqual(await pair.destination.links(), [{ ...(await pair.source.links())[0], onUpdate: 'NO ACTION' }]);
  await t.throwsAsync(pair.destination.run(`UPDATE books SET title = ''`), { message: /'titled'/ });
});

testPair('a portable schema has text for the types that MySQL lacks', async (t) => {
  const pair = await createPair(
    t,
    `CREATE TABLE hosts (id UUID PRIMARY KEY, address INET4); INSERT INTO hosts VALUES ('${HOST}', '10.0.0.1')`,
  );
  await subset(t, { ...pair, ...EVERYTHING, schema: 'portable' });
  await expectRows(t, pair.destination, { hosts: [`${HOST}|10.0.0.1`] });
});
