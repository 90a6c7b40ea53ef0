import { subset, trySubset } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { masking } from './support.js';

/** `damaged` has a row that the direct copy declines, after one that it has masked. */
const SQL = `
  CREATE TABLE plain (id INTEGER PRIMARY KEY, anything, doc text, other);
  INSERT INTO plain VALUES (1, 9007199254740993, '{"n": "Ada"}', -0.5), (2, 1.5, '{}', x''), (3, x'00ff', NULL, 'a'),
    (4, x'', '', NULL), (5, 'a' || char(0) || 'b', '{"n": "😀"}', 1e300), (6, NULL, 'null', 6);
  CREATE TABLE damaged (id INTEGER PRIMARY KEY, anything);
  INSERT INTO damaged VALUES (1, 'fine'), (2, CAST(x'61ff' AS text)), (3, CAST(x'61fe' AS text));`;
const MASK = { anything: 'hash', doc: { rule: 'json', paths: { '$.n': 'first_name' } } };

testWith(['sqlite'], 'sqlite: a direct copy masks and counts as the ordinary way does', async (t) => {
  const source = await createDatabase(t, 'sqlite', SQL);
  const config = { source, ...masking(MASK), passthrough_tables: ['*'] };
  const load = async (more) => {
    const destination = await createDatabase(t, 'sqlite');
    const { stderr, report } = await subset(t, { ...config, destination, ...more }, ['--verbose']);
    return { stderr, tables: report.tables, contents: await destination.contents(), destination };
  };
  const direct = await load({});
  // With the user's SQL in the job, the source is not attached.
  const ordinary = await load({ post_subset_sql: 'SELECT 1' });
  t.regex(direct.stderr, /_subset_change/);
  t.notRegex(ordinary.stderr, /_subset_change/);
  t.deepEqual([direct.contents, direct.tables], [ordinary.contents, ordinary.tables]);
  t.deepEqual(direct.tables.damaged.masked, { anything: 3 });
  t.is(await direct.destination.value('SELECT doc FROM plain WHERE id = 1'), '{"n": "Noel"}');

  await source.run("UPDATE plain SET doc = '{' WHERE id = 5");
  const { stderr } = await trySubset(t, { ...config, destination: await createDatabase(t, 'sqlite') });
  t.regex(stderr, /plain\.doc \(id = 5\): a value is not valid JSON/);
});
