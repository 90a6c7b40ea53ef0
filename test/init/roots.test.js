import { workingFolder } from '../explain/working-folder.js';
import { load, planOf } from '../subset/in-process.js';
import { createDatabase, createDestination } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { range, starterFor, table } from './starter.js';

const ID = 'id INTEGER PRIMARY KEY';

/** Returns a table whose rows are spread evenly over its parents. Each link is `column: [parent, parent rows used]`. */
function linked(name, rows, links = {}) {
  const entries = Object.entries(links);
  const columns = entries.map(([column, [parent]]) => `${column} INTEGER NOT NULL REFERENCES ${parent}`);
  return table(name, [ID, ...columns].join(', '), rows, (id) => [
    id,
    ...entries.map(([, [, used]]) => (id % used) + 1),
  ]);
}

/** Runs `body` with a function that gives the starter for these tables, and with their database. */
function testStarter(title, tables, body) {
  testWith(['sqlite'], title, async (t) => {
    const source = await createDatabase(t, 'sqlite', `BEGIN; ${tables.join('')} COMMIT;`);
    await body(t, (flags) => starterFor(source, flags), source);
  });
}

const rootsOf = (config) => config.initial_targets.map((target) => target.table);

async function rowsOf(config) {
  const { tables } = await planOf(config);
  return Object.fromEntries(Object.entries(tables).map(([name, { rows }]) => [name, rows]));
}

testStarter(
  'a tenant under an unusual name is the root, and a lookup above it is not',
  [
    linked('countries', 50),
    linked('households', 200, { country_id: ['countries', 50] }),
    linked('users', 600, { household_id: ['households', 200] }),
    linked('budgets', 400, { household_id: ['households', 200] }),
    linked('projects', 400, { budget_id: ['budgets', 400] }),
    linked('tasks', 1200, { user_id: ['users', 600], project_id: ['projects', 400] }),
  ],
  async (t, starter) => {
    const { config } = await starter();
    t.deepEqual(rootsOf(config), ['households']);
    t.deepEqual(config.passthrough_tables, ['countries']);
    t.deepEqual(config.owners, { tasks: ['project_id'] });
  },
);

testStarter(
  'a table of which only a few rows own anything is not the root',
  [
    linked('stores', 500),
    linked('customers', 600, { store_id: ['stores', 2] }),
    linked('rentals', 3000, { customer_id: ['customers', 600] }),
  ],
  async (t, starter) => t.deepEqual(rootsOf((await starter()).config), ['customers']),
);

testStarter(
  "a customer's accounts are no tenants",
  [
    linked('customers', 300),
    linked('accounts', 600, { customer_id: ['customers', 300] }),
    linked('cards', 600, { account_id: ['accounts', 600] }),
    linked('transfers', 6000, { account_id: ['accounts', 600] }),
  ],
  async (t, starter) => t.deepEqual(rootsOf((await starter()).config), ['customers']),
);

testStarter(
  'a role that all tenants share keeps its permissions, and a table of one row comes whoever made it',
  [
    linked('tenants', 200),
    table('roles', `${ID}, tenant_id INTEGER REFERENCES tenants`, 10, (id) => [id, id > 5 ? id : null]),
    linked('permissions', 4),
    linked('"role.grants"', 40, { '"role.id"': ['roles', 10], permission_id: ['permissions', 4] }),
    linked('users', 600, { tenant_id: ['tenants', 200], role_id: ['roles', 1] }),
    linked('imprint', 1, { updated_by: ['users', 600] }),
  ],
  async (t, starter) => {
    const rows = await rowsOf((await starter()).config);
    t.true(rows.roles > 0 && rows.roles < 10);
    t.deepEqual([rows['role.grants'], rows.imprint], [rows.roles * 4, 1]);
  },
);

testStarter(
  'a row follows its container and not its author, but never a lookup',
  [
    linked('users', 300),
    linked('categories', 30, { created_by: ['users', 300] }),
    linked('topics', 600, { author_id: ['users', 300], category_id: ['categories', 30] }),
    linked('replies', 1800, { author_id: ['users', 299], topic_id: ['topics', 600] }),
  ],
  async (t, starter) => {
    const { config } = await starter();
    t.deepEqual(config.owners, { replies: ['topic_id'] });
    const { topics, replies, categories } = await rowsOf(config);
    t.deepEqual([replies, categories], [topics * 3, 30]);
  },
);

testStarter(
  'a polymorphic row follows its subject, also where that is further from the root than its author',
  [
    linked('accounts', 200),
    linked('users', 600, { account_id: ['accounts', 200] }),
    linked('projects', 400, { account_id: ['accounts', 200] }),
    linked('tasks', 800, { project_id: ['projects', 400] }),
    table('comments', `${ID}, subject_type TEXT, subject_id INTEGER, user_id INTEGER REFERENCES users`, 1200, (id) =>
      id <= 400 ? [id, 'Project', id, 1] : [id, 'Task', id - 400, (id % 599) + 1],
    ),
  ],
  async (t, starter) => {
    const { config } = await starter();
    t.deepEqual(config.owners, { comments: ['subject_id'] });
    const { projects, tasks, comments } = await rowsOf(config);
    t.is(comments, projects + tasks);
  },
);

testStarter(
  'two links that only start with the same column are no polymorphic pair',
  [
    linked('accounts', 200),
    linked('users', 600, { account_id: ['accounts', 200] }),
    linked('projects', 400, { account_id: ['accounts', 200] }),
    linked('tasks', 400, { project_id: ['projects', 400] }),
    table(
      'drafts',
      'task_no INTEGER, rev INTEGER, account_id INTEGER NOT NULL REFERENCES accounts, PRIMARY KEY (task_no, rev)',
      400,
      (id) => [id, 1, (id % 200) + 1],
    ),
    table(
      'comments',
      `${ID}, task_id INTEGER NOT NULL REFERENCES tasks, rev INTEGER NOT NULL, user_id INTEGER NOT NULL REFERENCES users, FOREIGN KEY (task_id, rev) REFERENCES drafts`,
      1200,
      (id) => [id, (id % 400) + 1, 1, (id % 599) + 1],
    ),
  ],
  async (t, starter) => t.is((await starter()).config.owners?.comments, undefined),
);

testStarter(
  'tables without links get roots of their own, and what is left out is named with its reason',
  [linked('users', 300), linked('readings', 3000), linked('audit_logs', 2000), linked('colours', 12)],
  async (t, starter) => {
    const { config, said } = await starter();
    t.deepEqual(rootsOf(config).sort(), ['readings', 'users']);
    t.deepEqual(config.passthrough_tables, ['colours']);
    t.regex(said, /reaches 3 of 4 tables with rows, which hold 62% of all rows/);
    t.regex(said, /does not reach audit_logs \(2,000 rows\): its name suggests .* a log/);

    const chosen = await starter({ root: ['USERS'] });
    t.deepEqual(rootsOf(chosen.config), ['users']);
    t.regex(chosen.said, /does not reach readings \(3,000 rows\): no link joins it/);
    const { unreached_tables } = await planOf({ ...chosen.config, excluded_tables: ['audit_logs'] });
    t.like(unreached_tables, [{ table: 'readings', source_rows: 3000, estimated: false }]);
    t.is(unreached_tables.length, 1);

    await t.throwsAsync(starter({ root: ['user'] }), { message: /--root: no table matches "user".*users/ });
  },
);

testStarter(
  "a shared parent brings what hangs from it, but not by a junction that would bring all of the parent's table",
  [
    linked('customers', 400),
    linked('products', 2000),
    linked('purchases', 800, { customer_id: ['customers', 400], product_id: ['products', 2000] }),
    linked('pictures', 4000, { product_id: ['products', 2000] }),
    linked('alternatives', 2000, { product_id: ['products', 2000], other_id: ['products', 1999] }),
  ],
  async (t, starter) => {
    const { config } = await starter();
    t.deepEqual(config.attached_tables, ['pictures.product_id']);
    const { products, pictures } = await rowsOf(config);
    t.is(pictures, products * 2);
    t.true(products < 400);
  },
);

testStarter(
  'the parts of owned rows are not taken for a lookup',
  [
    linked('users', 150),
    linked('blobs', 150),
    linked('uploads', 150, { user_id: ['users', 150], blob_id: ['blobs', 150] }),
  ],
  async (t, starter) => {
    const { users, blobs } = await rowsOf((await starter()).config);
    t.is(blobs, users);
  },
);

for (const [tenants, tasks] of [
  [3, 9],
  [6, 3000],
  [30, 3000],
]) {
  testStarter(
    `a database of ${tenants} tenants gives a copy with whole tenants in it`,
    [linked('tenants', tenants), linked('tasks', tasks, { tenant_id: ['tenants', tenants] })],
    async (t, starter) => {
      const rows = await rowsOf((await starter()).config);
      t.true(rows.tenants > 0);
      t.is(rows.tasks, (rows.tenants * tasks) / tenants);
    },
  );
}

testStarter(
  'a database without rows gets a config that runs',
  [linked('notes', 0), linked('users', 0)],
  async (t, starter) => {
    const { config } = await starter();
    t.deepEqual(rootsOf(config), ['users']);
    t.deepEqual(await rowsOf(config), { notes: 0, users: 0 });
  },
);

const wide = (name, rows, columns, valuesAt) =>
  table(name, `${ID}, ${columns}, body TEXT`, rows, (id) => [id, ...valuesAt(id), '']) +
  `UPDATE ${name} SET body = printf('%.500c', 'x');`;

testStarter(
  '--size comes near the data in the copy, with the rows of others that it brings',
  [
    linked('users', 2000),
    wide('stories', 6000, 'user_id INTEGER NOT NULL REFERENCES users', (id) => [(id % 2000) + 1]),
    linked('votes', 6000, { user_id: ['users', 1999], story_id: ['stories', 6000] }).replace(
      /$/,
      'UPDATE votes SET story_id = id * 7 % 6000 + 1;',
    ),
  ],
  async (t, starter) => {
    for (const size of [300_000, 1_500_000]) {
      const { config } = await starter({ size });
      const destination = await createDestination(t, 'sqlite');
      await load({ ...config, destination });
      const text = Number(await destination.value('SELECT sum(length(body)) FROM stories'));
      t.true(Math.abs(text / size - 1) < 0.2, `${text} bytes for ${size}`);
      t.true(Math.abs((await planOf(config)).tables.stories.bytes / text - 1) < 0.05);
    }
    t.is((await starter({ size: 1e9 })).config.initial_targets[0].percent, 100);
    const tiny = await starter({ size: 10 });
    t.regex(tiny.said, /--size: no percent comes near 10 B/);
    t.true((await rowsOf(tiny.config)).users > 0);
  },
);

testStarter(
  'plan weighs values that are longer than a sample keeps',
  [
    table(
      'files',
      `${ID}, content BLOB`,
      range(3).map((id) => [id, null]),
    ),
    'UPDATE files SET content = zeroblob(100000);',
  ],
  async (t, starter) => t.is((await planOf((await starter()).config)).tables.files.bytes, 3 * 100_008),
);

testStarter('--size takes a number with its unit', [linked('users', 1000)], async (t, _starter, source) => {
  const { attempt } = workingFolder(t);
  const init = (size) => attempt(['init', '--source', source.url, '--size', size, '-o', '-']);
  t.regex((await init('0.8 kb')).stderr, /and 8\d\d B of data/);
  const bare = await init('200');
  t.is(bare.status, 2);
  t.regex(bare.stderr, /such as 200MB/);
});
