import { expectRows, testCases } from '../support/cases.js';
import { subset } from '../support/cli.js';
import { createDatabase, createDestination } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { load, planOf, why } from './in-process.js';
import { FIRST_ORG, tenants } from './tenants.js';

const TASKS = 'SELECT id FROM task';
const MESSAGES = {
  message: [
    'id INTEGER PRIMARY KEY, sender_id INTEGER NOT NULL, recipient_id INTEGER NOT NULL',
    '(1, 10, 20), (2, 20, 10), (3, 20, 20)',
    '(sender_id) REFERENCES account (id)',
    '(recipient_id) REFERENCES account (id)',
  ],
};

testCases([
  {
    title: "owned takes a tenant's own tasks whoever they are assigned to, and no others",
    sql: tenants(),
    config: FIRST_ORG,
    rows: { [TASKS]: [1, 2], project: ['100|1'], account: ['10|1', '20|2'], org: [1, 2] },
    says: [/Outside parents, which belong to no root: org 1, account 1\n/],
    check: (t, { report }) => t.deepEqual(report.warnings, []),
  },
]);

/** Each case has further tables, further keys, and the rows that must come. */
const OWNER_CASES = {
  'owners puts a link first': [{}, { owners: { task: 'assignee_id' } }, { [TASKS]: [1, 3] }],
  'a sender and a recipient both own a message': [MESSAGES, {}, { 'SELECT id FROM message': [1, 2] }],
  'owners parts them': [MESSAGES, { owners: { message: ['recipient_id'] } }, { 'SELECT id FROM message': [2] }],
  'the earlier column wins a tie, and the next link steps in for a NULL': [
    {
      note: [
        'id INTEGER PRIMARY KEY, project_id INTEGER, author_id INTEGER',
        '(1, 100, 20), (2, 200, 10), (3, NULL, 10), (4, NULL, 20), (5, NULL, NULL)',
        '(author_id) REFERENCES account (id)',
        '(project_id) REFERENCES project (id)',
      ],
    },
    {},
    { 'SELECT id FROM note': [1, 3] },
  ],
  'the next columns break a tie between links that start with the same one': [
    {
      seat: [
        'id INTEGER PRIMARY KEY, org_id INTEGER NOT NULL, project_id INTEGER NOT NULL, account_id INTEGER NOT NULL',
        '(1, 1, 100, 20), (2, 1, 200, 10)',
        '(org_id, account_id) REFERENCES account (org_id, id)',
        '(org_id, project_id) REFERENCES project (org_id, id)',
      ],
    },
    {},
    { 'SELECT id FROM seat': [1] },
  ],
  'a reply without a task follows its thread': [
    {
      comment: [
        'id INTEGER PRIMARY KEY, reply_to INTEGER, task_id INTEGER',
        '(1, NULL, 1), (2, 1, NULL), (3, 2, NULL), (4, 3, 4), (5, 4, NULL)',
        '(reply_to) REFERENCES comment (id)',
        '(task_id) REFERENCES task (id)',
      ],
    },
    {},
    { 'SELECT id FROM comment': [1, 2, 3] },
  ],
  'each target is walked on its own': [
    {},
    { initial_targets: [...FIRST_ORG.initial_targets, { table: 'account', where: 'id = 20' }] },
    { [TASKS]: [1, 2, 4] },
  ],
  'a junction table is attached by one of its sides': [
    {
      tag: ['id INTEGER PRIMARY KEY', '(7), (8)'],
      tagging: [
        'task_id INTEGER NOT NULL, tag_id INTEGER NOT NULL',
        '(1, 7), (4, 7), (4, 8)',
        '(task_id) REFERENCES task (id)',
        '(tag_id) REFERENCES tag (id)',
      ],
    },
    { initial_targets: [{ table: 'tag', where: 'id = 8' }], attached_tables: ['tagging.task_id'] },
    { tagging: ['4|7', '4|8'], [TASKS]: [4] },
  ],
};

for (const [title, [tables, config, rows]] of Object.entries(OWNER_CASES)) {
  testWith(['sqlite'], `sqlite: under owned, ${title}`, async (t) => {
    const uniqueKeys = ['account', 'project'].map((name) => `CREATE UNIQUE INDEX ${name}_org ON ${name} (org_id, id);`);
    const source = await createDatabase(t, 'sqlite', [tenants(tables)('sqlite'), ...uniqueKeys].join('\n'));
    const destination = await createDestination(t, 'sqlite');
    await load({ source, destination, ...FIRST_ORG, ...config });
    await expectRows(t, destination, rows);
  });
}

testWith(['sqlite'], 'sqlite: --row keeps owned and otherwise means any_parent, and --child-rows wins', async (t) => {
  const source = await createDatabase(t, 'sqlite', tenants()('sqlite'));
  const run = async (child_rows, ...flags) => {
    const { stdout, stderr } = await subset(t, { source, child_rows }, ['dumpjson', '--row', 'org.id:1', ...flags]);
    return { tasks: JSON.parse(stdout).task.map(({ id }) => id), stderr };
  };
  const bare = await run('all_parents', '--quiet');
  t.deepEqual(bare.tasks, [1, 2, 3]);
  t.regex(bare.stderr, /none of the roots, in task \(their owner is task\.project_id → project\).*--child-rows owned/);
  t.like(await run('owned', '--quiet'), { tasks: [1, 2], stderr: '' });
  const thinned = await run('owned', '--child-rows', 'all_parents');
  t.deepEqual(thinned.tasks, [1]);
  t.regex(thinned.stderr, /task was thinned: .* 2 rows .*"child_rows": "owned"/);
});

testWith(['sqlite'], 'sqlite: a wrong entry in owners is a mistake, and an idle setting gets a warning', async (t) => {
  const source = await createDatabase(t, 'sqlite', tenants()('sqlite'));
  const planWith = (config) => planOf({ source, ...FIRST_ORG, ...config });
  const { message } = await t.throwsAsync(
    planWith({ owners: { tsk: 'id', task: 'asignee_id', project: 'id' }, attached_tables: ['task.id'] }),
  );
  t.regex(message, /owners: no table matches "tsk".*task/);
  t.regex(message, /owners\.task: task has no column "asignee_id".*assignee_id/);
  t.regex(message, /owners\.project: no link starts at id/);
  t.regex(message, /attached_tables: no link starts at task\.id/);

  const owners = { task: 'assignee_id' };
  for (const [config, pattern] of [
    [{ owners, dependency_breaks: [{ fk_table: 'task', target_table: 'account' }] }, /assignee_id brings no children/],
    [{ owners, child_rows: undefined }, /^owners: has no effect/],
    [{ outside_parents: 'null', initial_targets: [], queries: [{ from: 'org' }] }, /^outside_parents: has no effect/],
  ]) {
    t.regex((await planWith(config)).warnings.join(), pattern);
  }
});

testWith(['sqlite'], "sqlite: plan and why name each table's owners", async (t) => {
  const source = await createDatabase(t, 'sqlite', tenants(MESSAGES)('sqlite'));
  const config = { source, ...FIRST_ORG, owners: { task: 'assignee_id' } };
  const { stdout } = await subset(t, config, ['plan']);
  t.regex(stdout, /^ {2}task: task\.assignee_id → account, else task\.project_id → project$/m);
  t.regex(stdout, /^ {2}message: message\.sender_id → account and message\.recipient_id → account$/m);
  t.regex(stdout, /Outside parents.*:\n {2}org: 1 row\n/);
  t.deepEqual((await planOf(config)).tables.project.owners, { org: [['project.org_id → org']] });

  t.is(
    await why({ source, ...FIRST_ORG }, 'task.id:3'),
    `task (id = 3) is left out:
  Its owner project (id = 200), by task.project_id → project, is left out.
  Its parent account (id = 10), by task.assignee_id → account, is in the subset, but does not own it. An entry in owners would put that link first.
project (id = 200) is left out:
  Its owner org (id = 2), by project.org_id → org, came only as a required parent, which brings no children but those of attached_tables.
  No row of the subset needs it as a parent.

Below org, a row of task is owned by task.project_id → project.\n`,
  );
  t.regex(await why(config, 'task.id:2'), /Its owner account \(id = 20\).*\n.*project \(id = 100\).* does not own it/);
  t.regex(await why({ ...config, outside_parents: 'fail' }, 'project.id:200'), /task \(id = 3\).*\n.*: its parent/);
});
