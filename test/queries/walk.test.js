import { Writable } from 'node:stream';
import { dump } from '../../dist/index.js';
import { createDatabase } from '../support/databases.js';
import { testEngines } from '../support/engines.js';
import { FORUM } from './forum.js';

async function dumpedIds(source, config) {
  let text = '';
  const output = new Writable({
    write(chunk, _, done) {
      text += chunk;
      done();
    },
  });
  await dump({ source: source.url, ...config }, { format: 'json', output });
  const tables = Object.entries(JSON.parse(text)).filter(([, rows]) => rows.length > 0);
  return Object.fromEntries(
    tables.map(([name, rows]) => [name, rows.map((row) => row.id ?? Object.values(row).join())]),
  );
}

const ALONE = { backref_depth: 0, join_depth: 0 };

/** Each `where` on comment, with the same condition in SQL for the engine's own client. */
const CONDITIONS = [
  [{ user_id: 4 }, 'user_id = 4'],
  [{ userId: '5', $neq: { id: 6 } }, 'user_id = 5 AND id <> 6'],
  [[{ $gt: { id: 2 } }, { $lte: { id: 5 } }], 'id > 2 AND id <= 5'],
  [{ $or: [{ id: 1, 'user-id': 5 }, { id: 3 }] }, 'id = 1 OR user_id = 5 OR id = 3'],
  [{ $or: { $gte: { id: 7 }, $lt: { id: 2 } } }, 'id >= 7 OR id < 2'],
  [{ $not: { $or: [{ id: 1 }, { user_id: 5 }] } }, 'NOT (id = 1 OR user_id = 5)'],
  [{ $in: { id: [1, 2, 5] }, $nin: { user_id: [4] } }, 'id IN (1, 2, 5) AND user_id <> 4'],
  [{ $in: { id: [] } }, '1 = 0'],
  [{ 'user.login': 'di' }, 'user_id = 4'],
  [{ $like: { 'user.login': '_d%' } }, 'user_id IN (1, 5)'],
  [{ $is: { 'vote.id': null } }, 'id NOT IN (SELECT comment_id FROM vote)'],
  [{ $or: [{ $neq: { 'vote.id': null } }, { id: 3 }] }, 'id IN (SELECT comment_id FROM vote) OR id = 3'],
  [{ 'group.role_id': 2, $gt: { id: 5 } }, 'user_id = 5 AND id > 5'],
];

testEngines('where has every operator, and reaches included tables', async (t, engine) => {
  const source = await createDatabase(t, engine, FORUM);
  for (const [where, sql] of CONDITIONS) {
    const { comment = [] } = await dumpedIds(source, {
      queries: [{ from: 'comment', include: ['vote', 'group'], where }],
    });
    t.deepEqual(comment.map(String), await source.column(`SELECT id FROM comment WHERE ${sql} ORDER BY id`), sql);
  }
});

testEngines('a value in where is never SQL', async (t, engine) => {
  const source = await createDatabase(t, engine, FORUM);
  const users = async (login) =>
    (await dumpedIds(source, { queries: [{ from: 'user', where: { login }, ...ALONE }] })).user;
  t.deepEqual(await users("it's ? 100%"), [1, 2]);
  for (const login of ["x' OR '1' = '1", "\\' OR 1 = 1 -- ", '$1', 0]) t.is(await users(login), undefined);
});

const WALKS = [
  ['the default order is the key, descending', { from: 'role', limit: 2, offset: 1, ...ALONE }, { role: [2, 3] }],
  ['order-by', { from: 'role', 'order-by': ['-name'], limit: 1, ...ALONE }, { role: [2] }],
  ['an offset without a limit', { from: 'role', order_by: 'id', limit: 0, offset: 3, ...ALONE }, { role: [4] }],
  [
    'backref_limit counts for each parent, highest keys first',
    { from: 'user', limit: 2, backref_limit: 1, backref_depth: 1, exclude: 'user_group' },
    { user: [4, 5], comment: [4, 7] },
  ],
  [
    'required parents come past the depths, and bring no children',
    { from: 'vote', where: { id: 2 }, ...ALONE },
    { vote: [2], comment: [2], user: [4] },
  ],
  [
    'a link on the path is not used again',
    { from: 'comment', where: { id: 2 }, exclude: ['vote', 'user_group'] },
    { comment: [2], user: [4] },
  ],
  [
    'an excluded table is not entered, but its required rows come',
    { from: 'user_group', where: { user_id: 1 }, exclude: ['user', 'role'] },
    { user_group: ['1,3'], user: [1], group: [3], role: [3] },
  ],
  [
    'a keyless junction table gets its rows',
    { from: 'role', where: { id: 2 }, include: 'permission', backref_limit: 1 },
    { role: [2], role_permission: ['2,2'], permission: [2] },
  ],
];

testEngines('queries walk by their keys', async (t, engine) => {
  const source = await createDatabase(t, engine, FORUM);
  for (const [title, query, expected] of WALKS) {
    t.deepEqual(await dumpedIds(source, { queries: [query] }), expected, title);
  }

  const union = {
    queries: [
      { from: 'role', where: { id: 4 } },
      { from: 'user', where: { id: 3 } },
    ],
    initial_targets: [{ table: 'comment', where: 'id = 1' }],
    global_exclude: ['comment'],
  };
  t.deepEqual(await dumpedIds(source, union), { role: [4], user: [1, 3], comment: [1], vote: [1] });
});

testEngines(
  'a date that would be compared as other text is refused',
  async (t, engine) => {
    const sql =
      "CREATE TABLE days (id INT PRIMARY KEY, day DATE); INSERT INTO days VALUES (1, '2023-05-01'), (2, '2024-05-01')";
    const source = await createDatabase(t, engine, sql);
    const since = (day) => dumpedIds(source, { queries: [{ from: 'days', where: { $gte: { day } } }] });
    t.deepEqual(await since('2024-01-02'), { days: [2] });
    await t.throwsAsync(since('02/01/2024'), { message: /day holds dates.*YYYY-MM-DD/ });
  },
  ['sqlite'],
);
