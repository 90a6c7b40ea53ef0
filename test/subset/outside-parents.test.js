import { expectRows, testCases } from '../support/cases.js';
import { subset, trySubset } from '../support/cli.js';
import { createDatabase, createPair } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { temporaryFolder } from '../support/process.js';
import { tangle } from '../support/tangle.js';
import { load, why } from './in-process.js';
import { FIRST_ORG, tenants } from './tenants.js';

const WITHOUT_OUTSIDERS = { ...FIRST_ORG, outside_parents: 'null' };

testCases([
  {
    title: 'outside_parents "null" cuts the links to other tenants, and counts them',
    sql: tenants(),
    config: WITHOUT_OUTSIDERS,
    rows: { task: ['1|10|100', '2|null|100'], account: ['10|1'], org: [1] },
    says: [/Links to outside parents set to NULL: task\.assignee_id 1\n/],
  },
]);

testWith(['sqlite'], 'sqlite: "fail" names each link and a key, which is masked if its column is', async (t) => {
  const pair = await createPair(t, 'sqlite', tenants()('sqlite'));
  const config = { ...pair, ...FIRST_ORG, child_rows: 'any_parent', outside_parents: 'fail' };
  const { status, stderr } = await trySubset(t, config);
  t.is(status, 1);
  t.regex(stderr, /task\.project_id → project needs project \(id = 200\)/);
  t.regex(stderr, /project\.org_id → org needs org \(id = 2\)/);
  t.deepEqual(await pair.destination.tables(), []);

  const masked = await t.throwsAsync(load({ ...config, mask: { 'project.id': 'hash' }, mask_secret: 's' }));
  t.regex(masked.message, /needs project \(id = (?!200\))-?\d+\)/);
});

testWith(['sqlite'], 'sqlite: dumps, nested dumps and cache hits have the same NULLs and counts', async (t) => {
  const source = await createDatabase(t, 'sqlite', tenants()('sqlite'));
  // YAML reads `null` as nothing at all, so that is a way to write it too.
  const config = { source, ...FIRST_ORG, outside_parents: null, cache: temporaryFolder(t) };
  const miss = await subset(t, config, ['dumpjson']);
  const hit = await subset(t, config, ['dumpjson']);
  t.deepEqual(JSON.parse(hit.stdout).task[1], { id: 2, assignee_id: null, project_id: 100 });
  t.true('cache_age_seconds' in hit.report);
  t.deepEqual(hit.report.tables, miss.report.tables);
  t.deepEqual(hit.report.tables.task.nulled, { assignee_id: 1 });

  const { stdout } = await subset(t, { source, ...WITHOUT_OUTSIDERS }, ['dumpjson', '--nested']);
  t.regex(stdout, /"assignee_id": ?null/);
  t.notRegex(stdout, /\b20\b/);
  t.regex(
    await why({ source, ...WITHOUT_OUTSIDERS }, 'account.id:20'),
    /task \(id = 2\) points at it, but outside_parents/,
  );
});

testEngines(
  'a cut spares the column that another link shares, unless the link is MATCH FULL',
  async (t, engine) => {
    const columns = 'id INTEGER PRIMARY KEY, org_id INTEGER, account_id INTEGER';
    const toAccount = '(org_id, account_id) REFERENCES account (org_id, id)';
    const pair = await createPair(
      t,
      engine,
      tangle({
        org: ['id INTEGER PRIMARY KEY', '(1)'],
        account: [
          'id INTEGER, org_id INTEGER, PRIMARY KEY (org_id, id)',
          '(10, 1), (11, 1)',
          '(org_id) REFERENCES org (id)',
        ],
        simple: [columns, '(1, 1, 10), (2, 1, 11)', '(org_id) REFERENCES org (id)', toAccount],
        strict: [columns, '(1, 1, 10), (2, 1, 11)', '(org_id) REFERENCES org (id)', `${toAccount} MATCH FULL`],
      })(engine),
    );
    await load({ ...pair, ...WITHOUT_OUTSIDERS, upstream_filters: [{ table: 'account', condition: 'id = 10' }] });
    await expectRows(t, pair.destination, { simple: ['1|1|10', '2|1|null'], strict: ['1|1|10', '2|null|null'] });
  },
  ['postgres'],
);

testEngines(
  'a link that matches its parent by collation is neither cut nor taken for a stray',
  async (t, engine) => {
    const code = engine === 'mysql' ? 'VARCHAR(9)' : 'TEXT COLLATE NOCASE';
    const pair = await createPair(
      t,
      engine,
      tangle({
        org: [`code ${code} PRIMARY KEY`, "('acme'), ('bolt')"],
        site: [`id INTEGER PRIMARY KEY, org ${code} NOT NULL`, "(1, 'Acme')", '(org) REFERENCES org (code)'],
        deal: [
          `id INTEGER PRIMARY KEY, org ${code} NOT NULL, site INTEGER, partner ${code}`,
          "(1, 'ACME', 1, 'Acme'), (2, 'ACME', 1, 'Bolt'), (3, 'acme', 1, 'gone')",
          '(org) REFERENCES org (code)',
          '(site) REFERENCES site (id)',
          '(partner) REFERENCES org (code)',
        ],
      })(engine),
    );
    const initial_targets = [{ table: 'org', where: "code = 'acme'" }];
    const { warnings } = await load({ ...pair, initial_targets, child_rows: 'any_parent', outside_parents: 'fail' });
    await expectRows(t, pair.destination, {
      org: ['acme'],
      'SELECT id, partner FROM deal': ['1|Acme', '2|null', '3|gone'],
    });
    t.deepEqual(warnings, [
      'deal.partner → org: 1 row is an orphan in the source, with no parent there. Copied unchanged.',
    ]);
  },
  ['mysql', 'sqlite'],
);
