import { testEngines } from '../support/engines.js';
import { foreignKey, initAndRun, sampledKeys, table } from './starter.js';

const ID = 'id INTEGER PRIMARY KEY';

/** Asserts that a query gives the same rows on both sides, and that there are some. */
async function assertSame(t, { source, copy }, query) {
  const [expected, found] = await Promise.all([source, copy].map((side) => side.rows(`${query} ORDER BY 1`)));
  t.true(expected.length > 0, query);
  t.deepEqual(found, expected, query);
}

async function assertWhole(t, trial, names) {
  const [expected, found] = await Promise.all([trial.source.counts(), trial.copy.counts()]);
  for (const name of names) t.is(found[name], expected[name], name);
}

/** Every personal value in these databases has the word "planted" in it. */
async function assertNothingPersonal(t, { copy, written }) {
  const planted = new RegExp(`planted|${Buffer.from('planted').toString('hex')}`, 'i');
  t.notRegex(JSON.stringify(await copy.contents()), planted);
  t.notRegex(written, planted);
}

const WORDPRESS = [
  table('x7_options', 'option_id INTEGER PRIMARY KEY, option_name VARCHAR(60), option_value TEXT', [
    [1, 'siteurl', 'https://blog.test'],
    [2, 'admin_email', 'chief@planted.org'],
    [3, 'x7_user_roles', 'a:1:{s:13:"administrator";a:0:{}}'],
    [4, 'auth_salt', 'planted salt'],
  ]),
  table(
    'x7_users',
    'ID INTEGER PRIMARY KEY, user_login VARCHAR(60), user_pass VARCHAR(80), user_email VARCHAR(80), display_name TEXT',
    200,
    (id) => [id, `planted${id}`, `$P$planted${id}`, `u${id}@planted.org`, `Planted ${id}`],
  ),
  table(
    'x7_usermeta',
    'umeta_id INTEGER PRIMARY KEY, user_id INTEGER, meta_key VARCHAR(60), meta_value TEXT',
    400,
    (id) => {
      const role = id === 1 ? 's:13:"administrator"' : 's:6:"author"';
      return id <= 200 ? [id, id, 'x7_capabilities', `a:1:{${role};b:1;}`] : [id, id - 200, 'last_name', 'Planted'];
    },
  ),
  table(
    'x7_posts',
    'ID INTEGER PRIMARY KEY, post_author INTEGER NOT NULL, post_type VARCHAR(20), post_parent INTEGER NOT NULL',
    602,
    (id) => {
      if (id > 600) return [id, 0, id === 601 ? 'page' : 'nav_menu_item', 0];
      return id <= 400 ? [id, (id % 200) + 1, 'post', 0] : [id, 1, 'revision', id - 400];
    },
  ),
  table(
    'x7_postmeta',
    'meta_id INTEGER PRIMARY KEY, post_id INTEGER, meta_key VARCHAR(60), meta_value TEXT',
    602,
    (id) => [id, id, 'views', '3'],
  ),
  table(
    'x7_comments',
    'comment_ID INTEGER PRIMARY KEY, comment_post_ID INTEGER NOT NULL, comment_author TEXT, user_id INTEGER NOT NULL',
    800,
    (id) => [id, (id % 400) + 1, 'Planted Guest', id % 3 === 0 ? (id % 199) + 1 : 0],
  ),
  table('x7_terms', 'term_id INTEGER PRIMARY KEY, name VARCHAR(20)', 6, (id) => [id, `Section ${id}`]),
  table('x7_term_taxonomy', 'term_taxonomy_id INTEGER PRIMARY KEY, term_id INTEGER', 6, (id) => [id, id]),
  table(
    'x7_term_relationships',
    'object_id INTEGER, term_taxonomy_id INTEGER, PRIMARY KEY (object_id, term_taxonomy_id)',
    400,
    (id) => [id, (id % 5) + 1],
  ),
].join('');

testEngines(
  "a copy of WordPress has its settings, pages and administrator, and each sampled author's posts whole",
  async (t, engine) => {
    const trial = await initAndRun(t, engine, WORDPRESS);
    const { copy, config } = trial;
    t.deepEqual(config.initial_targets[0], { table: 'x7_users', percent: 5 });
    await assertWhole(t, trial, ['x7_options', 'x7_terms', 'x7_term_taxonomy']);
    await assertSame(t, trial, 'SELECT option_value FROM x7_options WHERE option_id IN (1, 3)');
    await assertSame(t, trial, "SELECT user_id FROM x7_usermeta WHERE meta_value LIKE '%administrator%'");
    await assertSame(t, trial, 'SELECT post_id FROM x7_postmeta WHERE post_id > 600');

    const own = `(SELECT ID FROM x7_posts WHERE post_type = 'post' AND post_author IN (${sampledKeys(200, 5)}))`;
    await assertSame(t, trial, `SELECT ID FROM x7_posts WHERE ID IN ${own} OR post_parent IN ${own}`);
    await assertSame(t, trial, `SELECT comment_ID FROM x7_comments WHERE comment_post_ID IN ${own}`);
    await assertSame(t, trial, `SELECT object_id FROM x7_term_relationships WHERE object_id IN ${own}`);
    const counts = await copy.counts();
    t.is(counts.x7_usermeta, counts.x7_users * 2);
    t.true(counts.x7_posts < 60);
    await assertNothingPersonal(t, trial);
  },
  ['mysql'],
);

const junction = (name, [a, parentA], [b, parentB], ...rows) =>
  table(
    name,
    `${ID}, ${a} INTEGER NOT NULL, ${b} INTEGER NOT NULL, ${foreignKey(a, parentA)}, ${foreignKey(b, parentB)}`,
    ...rows,
  );

const DJANGO = [
  table('django_migrations', `${ID}, app VARCHAR(40), name VARCHAR(40)`, 18, (id) => [id, 'shop', `00${id}_auto`]),
  table('django_content_type', `${ID}, app_label VARCHAR(40), model VARCHAR(40)`, [
    [1, 'shop', 'order'],
    [2, 'shop', 'product'],
  ]),
  table('django_session', 'session_key VARCHAR(40) PRIMARY KEY, session_data TEXT', 300, (id) => [`k${id}`, 'planted']),
  table(
    'auth_permission',
    `${ID}, content_type_id INTEGER NOT NULL, codename VARCHAR(40), ${foreignKey('content_type_id', 'django_content_type')}`,
    1200,
    (id) => [id, (id % 2) + 1, `may_${id}`],
  ),
  table('auth_group', `${ID}, name VARCHAR(40)`, [
    [1, 'Support'],
    [2, 'Sales'],
  ]),
  junction('auth_group_permissions', ['group_id', 'auth_group'], ['permission_id', 'auth_permission'], 30, (id) => [
    id,
    (id % 2) + 1,
    id,
  ]),
  table(
    'auth_user',
    `${ID}, password VARCHAR(128), username VARCHAR(40) UNIQUE, email VARCHAR(80), is_staff BOOLEAN`,
    300,
    (id) => [id, `pbkdf2_sha256$planted${id}`, `planted${id}`, `u${id}@planted.org`, id <= 2],
  ),
  junction('auth_user_groups', ['user_id', 'auth_user'], ['group_id', 'auth_group'], 2, (id) => [id, id, id]),
  table('shop_profile', `${ID}, user_id INTEGER NOT NULL UNIQUE, ${foreignKey('user_id', 'auth_user')}`, 300, (id) => [
    id,
    id,
  ]),
  table('shop_category', ID, 8, (id) => [id]),
  table(
    'shop_product',
    `${ID}, created_by_id INTEGER NOT NULL, ${foreignKey('created_by_id', 'auth_user')}`,
    1100,
    (id) => [id, 1],
  ),
  junction('shop_product_categories', ['product_id', 'shop_product'], ['category_id', 'shop_category'], 1100, (id) => [
    id,
    id,
    (id % 8) + 1,
  ]),
  table('shop_order', `${ID}, user_id INTEGER NOT NULL, ${foreignKey('user_id', 'auth_user')}`, 600, (id) => [
    id,
    (id % 300) + 1,
  ]),
  junction('shop_line', ['product_id', 'shop_product'], ['order_id', 'shop_order'], 1200, (id) => [
    id,
    ((id * 7) % 1100) + 1,
    (id % 600) + 1,
  ]),
  table(
    'shop_note',
    `${ID}, content_type_id INTEGER NOT NULL, object_id INTEGER NOT NULL, ${foreignKey('content_type_id', 'django_content_type')}`,
    600,
    (id) => [id, 1, id],
  ),
].join('');

testEngines(
  "a copy of Django has its migrations, staff and permissions, and each sampled user's orders whole",
  async (t, engine) => {
    const trial = await initAndRun(t, engine, DJANGO);
    t.deepEqual(trial.config.initial_targets, [{ table: 'auth_user', percent: 5 }]);
    await assertWhole(t, trial, ['django_content_type', 'auth_permission']);
    await assertSame(t, trial, 'SELECT id, app, name FROM django_migrations');
    await assertSame(
      t,
      trial,
      `SELECT p.codename, u.id FROM auth_user u JOIN auth_user_groups m ON m.user_id = u.id
       JOIN auth_group_permissions g ON g.group_id = m.group_id JOIN auth_permission p ON p.id = g.permission_id`,
    );

    const own = `(SELECT id FROM shop_order WHERE user_id IN (${sampledKeys(300, 5)}))`;
    await assertSame(t, trial, `SELECT id FROM shop_line WHERE order_id IN ${own}`);
    await assertSame(t, trial, `SELECT id FROM shop_note WHERE object_id IN ${own}`);
    const counts = await trial.copy.counts();
    t.is(counts.shop_order, sampledKeys(300, 5).length * 2);
    t.is(counts.shop_profile, counts.auth_user);
    t.is(counts.shop_product_categories, counts.shop_product);
    t.true(counts.shop_product < 100);
    t.is(counts.django_session, 0);
    await assertNothingPersonal(t, trial);
  },
  ['postgres'],
);

const accountOf = (id) => (id % 200) + 1;

/** It declares no foreign key. Users join accounts through memberships, and some tasks are written by a guest. */
const RAILS = [
  table('schema_migrations', 'version VARCHAR(20) PRIMARY KEY', 40, (id) => [`202401010000${id + 10}`]),
  table('ar_internal_metadata', '"key" VARCHAR(20) PRIMARY KEY, value VARCHAR(20)', [['environment', 'production']]),
  table('settings', `${ID}, account_id INTEGER, var VARCHAR(20)`, 205, (id) => [id, id > 200 ? null : id, 'theme']),
  table('admin_users', `${ID}, email VARCHAR(80), encrypted_password VARCHAR(80)`, 3, (id) => [
    id,
    `a${id}@planted.org`,
    `planted${id}`,
  ]),
  table('roles', `${ID}, name VARCHAR(20)`, [
    [1, 'member'],
    [2, 'guest'],
    [3, 'unused'],
  ]),
  table('permissions', `${ID}, name VARCHAR(20)`, 4, (id) => [id, `may ${id}`]),
  table('permissions_roles', 'permission_id INTEGER NOT NULL, role_id INTEGER NOT NULL', 4, (id) => [id, (id % 3) + 1]),
  table('accounts', ID, 200, (id) => [id]),
  table('users', `${ID}, email VARCHAR(80), password_digest VARCHAR(80)`, 400, (id) => [
    id,
    `u${id}@planted.org`,
    `planted${id}`,
  ]),
  table(
    'memberships',
    `${ID}, user_id INTEGER NOT NULL, account_id INTEGER NOT NULL, role_id INTEGER NOT NULL`,
    400,
    (id) => [id, id, accountOf(id), (id % 2) + 1],
  ),
  table('user_preferences', `${ID}, user_id INTEGER NOT NULL UNIQUE`, 400, (id) => [id, id]),
  table('projects', `${ID}, account_id INTEGER NOT NULL`, 400, (id) => [id, accountOf(id)]),
  table('tasks', `${ID}, author_id INTEGER NOT NULL, project_id INTEGER NOT NULL`, 1200, (id) => [
    id,
    ((id % 10 === 0 ? id + 7 : id) % 400) + 1,
    (id % 400) + 1,
  ]),
  table(
    'comments',
    `${ID}, user_id INTEGER NOT NULL, commentable_type VARCHAR(20), commentable_id INTEGER`,
    1600,
    (id) => (id <= 1200 ? [id, (id % 400) + 1, 'Task', id] : [id, id - 1200, 'Project', id - 1200]),
  ),
].join('');

testEngines(
  "a copy of a Rails application has its migrations, settings and roles, and each sampled account's rows and no others",
  async (t, engine) => {
    const trial = await initAndRun(t, engine, RAILS);
    t.deepEqual(trial.config.initial_targets[0], { table: 'accounts', percent: 5 });
    await assertSame(t, trial, 'SELECT version FROM schema_migrations');
    await assertWhole(t, trial, ['ar_internal_metadata', 'admin_users', 'roles', 'permissions', 'permissions_roles']);

    const accounts = sampledKeys(200, 5);
    const projects = `(SELECT id FROM projects WHERE account_id IN (${accounts}))`;
    const tasks = `(SELECT id FROM tasks WHERE project_id IN ${projects})`;
    const owned = {
      settings: `account_id IN (${accounts}) OR account_id IS NULL`,
      memberships: `account_id IN (${accounts})`,
      tasks: `project_id IN ${projects}`,
      comments: `commentable_type = 'Task' AND commentable_id IN ${tasks} OR commentable_type = 'Project' AND commentable_id IN ${projects}`,
    };
    for (const [name, condition] of Object.entries(owned)) {
      const expected = await trial.source.column(`SELECT id FROM ${name} WHERE ${condition} ORDER BY 1`);
      t.deepEqual(await trial.copy.column(`SELECT id FROM ${name} ORDER BY 1`), expected, name);
    }
    const counts = await trial.copy.counts();
    t.true(counts.users >= accounts.length * 2 && counts.users < 60);
    t.is(counts.user_preferences, counts.users);
    await assertNothingPersonal(t, trial);
  },
);

const MEDIAWIKI = [
  table('mw_user', 'user_id INTEGER PRIMARY KEY, user_name VARCHAR(40)', 50, (id) => [id, `Planted${id}`]),
  table('mw_actor', 'actor_id INTEGER PRIMARY KEY, actor_user INTEGER, actor_name VARCHAR(40)', 50, (id) => [
    id,
    id,
    `Planted${id}`,
  ]),
  table(
    'mw_page',
    'page_id INTEGER PRIMARY KEY, page_namespace INTEGER, page_title VARCHAR(40), page_latest INTEGER NOT NULL',
    200,
    (id) => (id % 2 === 0 ? [id, 2, `Planted${id}`, id * 2] : [id, 0, `Topic_${id}`, id * 2]),
  ),
  table(
    'mw_revision',
    'rev_id INTEGER PRIMARY KEY, rev_page INTEGER NOT NULL, rev_actor INTEGER NOT NULL',
    400,
    (id) => [id, Math.ceil(id / 2), (id % 50) + 1],
  ),
  table('mw_slots', 'slot_revision_id INTEGER PRIMARY KEY, slot_content_id INTEGER NOT NULL', 400, (id) => [id, id]),
  table('mw_content', 'content_id INTEGER PRIMARY KEY, content_address VARCHAR(20)', 400, (id) => [id, `tt:${id + 5}`]),
  table('mw_text', 'old_id INTEGER PRIMARY KEY, old_text TEXT', 405, (id) => [id, `Version ${id}`]),
].join('');

testEngines(
  'a copy of MediaWiki has the main page, and the latest text of each of its pages',
  async (t, engine) => {
    const trial = await initAndRun(t, engine, MEDIAWIKI);
    await assertSame(
      t,
      trial,
      `SELECT page_id, old_text FROM mw_page JOIN mw_slots ON slot_revision_id = page_latest
       JOIN mw_content ON content_id = slot_content_id JOIN mw_text ON 'tt:' || old_id = content_address
       WHERE page_id IN (1, ${sampledKeys(200, 5)})`,
    );
    const names = 'SELECT DISTINCT user_name = actor_name FROM mw_user JOIN mw_actor ON actor_user = user_id';
    t.deepEqual(await trial.copy.column(names), ['1']);
    await assertNothingPersonal(t, trial);
  },
  ['sqlite'],
);
