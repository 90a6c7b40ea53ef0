import { expectRows } from '../support/cases.js';
import { subset, wholeTables } from '../support/cli.js';
import { createPair } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const INDEXES = "SELECT substring(indexdef FROM 'USING (.*)') FROM pg_indexes WHERE indexname ^@ 'by_'";

testWith(['mysql', 'postgres'], 'mysql to postgres: an index on a prefix becomes the nearest one', async (t) => {
  const sql = `CREATE TABLE notes (id INT PRIMARY KEY, body TEXT, title VARCHAR(50),
      KEY by_body (body(10)), KEY by_title (title(5)), UNIQUE KEY by_both (body(20), id));
    INSERT INTO notes VALUES (1, 'a', 'b');`;
  const pair = await createPair(t, 'mysql', sql, 'postgres');
  const { report } = await subset(t, { ...pair, ...wholeTables('notes') });
  await expectRows(t, pair.destination, {
    [INDEXES]: ['hash (body)', 'btree (title)', 'btree (substr(body, 1, 20), id)'],
  });
  t.is(report.warnings.length, 1);
  t.regex(report.warnings[0], /index by_both on notes/);
});

testWith(['sqlite', 'postgres'], 'sqlite to postgres: an index on JSON becomes one on its text', async (t) => {
  const sql = `CREATE TABLE notes (id INTEGER PRIMARY KEY, body JSON); CREATE INDEX by_body ON notes (id, body);
    INSERT INTO notes VALUES (1, '{"a":  1}');`;
  const pair = await createPair(t, 'sqlite', sql, 'postgres');
  const { report } = await subset(t, { ...pair, ...wholeTables('notes') });
  await expectRows(t, pair.destination, { [INDEXES]: ['btree (id, ((body)::text))'], notes: ['1|{"a":  1}'] });
  t.regex(report.warnings.join(), /index by_body on notes/);
});

testWith(['sqlite', 'postgres'], 'sqlite to postgres: JSON in a unique key becomes text', async (t) => {
  const sql = `CREATE TABLE notes (id INTEGER PRIMARY KEY, body JSON); CREATE UNIQUE INDEX by_body ON notes (id, body);
    INSERT INTO notes VALUES (1, '{"a":  1}');`;
  const pair = await createPair(t, 'sqlite', sql, 'postgres');
  await subset(t, { ...pair, ...wholeTables('notes') });
  await expectRows(t, pair.destination, {
    [INDEXES]: ['btree (id, body)'],
    'SELECT pg_typeof(body)::text, body FROM notes': ['text|{"a":  1}'],
  });
});
