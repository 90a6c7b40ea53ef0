import { target, testCases } from '../support/cases.js';
import { tangle } from '../support/tangle.js';
import { SHOP } from './shop.js';

const CHAIN_LENGTH = 5000;
const chain = tangle({
  steps: [
    'id INTEGER PRIMARY KEY, previous_id INTEGER',
    [...Array.from({ length: CHAIN_LENGTH }, (_, index) => `(${index + 1}, ${index || 'NULL'})`), '(0, NULL)'].join(),
    '(previous_id) REFERENCES steps (id)',
  ],
});
const WHOLE_CHAIN = { 'SELECT count(*), min(id) FROM steps': [`${CHAIN_LENGTH}|1`] };

testCases([
  {
    title: 'two self-references in one table',
    sql: tangle({
      people: [
        'id INTEGER PRIMARY KEY, mother_id INTEGER, father_id INTEGER',
        '(1, 2, 3), (2, NULL, 4), (3, 5, NULL), (4, NULL, NULL), (5, NULL, NULL), (6, 2, 3)',
        '(mother_id) REFERENCES people (id)',
        '(father_id) REFERENCES people (id)',
      ],
    }),
    config: target('people', 'id = 1'),
    rows: { 'SELECT id FROM people': [1, 2, 3, 4, 5] },
  },
  {
    title: 'overlapping cycles of NOT NULL links',
    sql: tangle({
      a: ['id INTEGER PRIMARY KEY, b_id INTEGER NOT NULL', '(1, 1), (2, 2), (3, 3)', '(b_id) REFERENCES b (id)'],
      b: [
        'id INTEGER PRIMARY KEY, a_id INTEGER NOT NULL, c_id INTEGER NOT NULL',
        '(1, 1, 1), (2, 2, 1), (3, 3, 3)',
        '(a_id) REFERENCES a (id)',
        '(c_id) REFERENCES c (id)',
      ],
      c: ['id INTEGER PRIMARY KEY, b_id INTEGER NOT NULL', '(1, 2), (3, 3)', '(b_id) REFERENCES b (id)'],
    }),
    config: target('a', 'id = 1'),
    rows: { a: ['1|1', '2|2'], b: ['1|1|1', '2|2|1'], c: ['1|2'] },
  },
  { title: 'a deep chain of parents', sql: chain, config: target('steps', `id = ${CHAIN_LENGTH}`), rows: WHOLE_CHAIN },
  {
    title: 'a deep chain of children',
    sql: chain,
    config: { ...target('steps', 'id = 1'), child_rows: 'any_parent' },
    rows: WHOLE_CHAIN,
  },
  {
    title: 'a link to a unique key beside one to the primary key',
    sql: tangle({
      users: ['id INTEGER PRIMARY KEY, badge INTEGER UNIQUE', '(1, 2), (2, 3), (3, 1)'],
      scans: [
        'id INTEGER PRIMARY KEY, user_id INTEGER, badge INTEGER',
        '(1, 1, 1), (2, 2, 2)',
        '(user_id) REFERENCES users (id)',
        '(badge) REFERENCES users (badge)',
      ],
    }),
    config: target('scans', 'id = 1'),
    rows: { users: ['1|2', '3|1'] },
  },
  {
    title: 'a composite link in another order than the key, and one with a NULL part',
    sql: (engine) =>
      tangle({
        // MySQL wants an index in the link's own order.
        cells: [
          `x INTEGER, y INTEGER, PRIMARY KEY (x, y)${engine === 'mysql' ? ', UNIQUE (y, x)' : ''}`,
          '(1, 2), (2, 1), (3, 3)',
        ],
        marks: [
          'id INTEGER PRIMARY KEY, x INTEGER, y INTEGER',
          '(1, 1, 2), (2, 3, NULL)',
          '(y, x) REFERENCES cells (y, x)',
        ],
      })(engine),
    config: target('marks', 'id > 0'),
    rows: { cells: ['1|2'], marks: ['1|1|2', '2|3|null'] },
  },
  {
    title: 'a keyless table with a json column, as a target and as a child',
    sql: `${SHOP}
      CREATE TABLE events (customer_id INTEGER, body JSON, FOREIGN KEY (customer_id) REFERENCES customers (id));
      CREATE TABLE notes (n INTEGER, body JSON);
      INSERT INTO events VALUES (1, '[1]'), (1, '[1]'), (2, '[2]');
      INSERT INTO notes VALUES (2, '[2]'), (1, '[1]'), (1, '[1]');`,
    config: {
      initial_targets: [
        { table: 'customers', where: 'id = 1' },
        { table: 'notes', limit: 2 },
      ],
    },
    rows: { events: ['1|[1]', '1|[1]'], notes: ['1|[1]', '1|[1]'] },
  },
  {
    title: 'two targets on one table give the union',
    sql: SHOP,
    config: {
      initial_targets: [
        { table: 'customers', where: 'id = 1' },
        { target: 'customers', where: 'id <= 2' },
      ],
    },
    rows: { 'SELECT id FROM customers': [1, 2], 'SELECT id FROM orders': [10, 11, 12] },
  },
  {
    title: 'a passthrough table that is also a child brings children only for its child rows',
    sql: SHOP,
    config: { ...target('countries', 'id = 2'), passthrough_tables: ['customers'] },
    rows: { 'SELECT id FROM customers': [1, 2, 3], 'SELECT id FROM orders': [12], countries: [1, 2] },
  },
  {
    title: 'a condition may hold OR, ?, $1, % and a trailing comment',
    sql: tangle({
      tags: ['id INTEGER PRIMARY KEY, label VARCHAR(9)', "(1, '?'), (2, '$1'), (3, '5 off'), (4, ':id'), (5, 'other')"],
      uses: [
        'id INTEGER PRIMARY KEY, tag_id INTEGER, note VARCHAR(9)',
        "(1, 1, '?'), (2, 2, '$1'), (3, 3, 'no'), (4, 5, '$1')",
        '(tag_id) REFERENCES tags (id)',
      ],
    }),
    config: {
      ...target('tags', "label = '?' OR label = '$1' OR label LIKE '5%' OR label = ':id' -- why?"),
      upstream_filters: [{ table: 'uses', condition: "note = '?' OR note = '$1' -- $2" }],
    },
    rows: { 'SELECT id FROM tags': [1, 2, 3, 4], 'SELECT id FROM uses': [1, 2] },
  },
  {
    title: 'links declared on some partitions count for the whole table, and each row comes once',
    engines: ['postgres'],
    sql: `${SHOP}
      CREATE TABLE payments (id integer, year integer, customer_id integer, PRIMARY KEY (id, year)) PARTITION BY LIST (year);
      CREATE TABLE payments_old PARTITION OF payments FOR VALUES IN (2020);
      CREATE TABLE payments_new PARTITION OF payments DEFAULT PARTITION BY HASH (id);
      CREATE TABLE payments_new_all (customer_id integer, year integer NOT NULL, id integer NOT NULL);
      ALTER TABLE payments_new ATTACH PARTITION payments_new_all FOR VALUES WITH (MODULUS 1, REMAINDER 0);
      ALTER TABLE payments_old ADD FOREIGN KEY (customer_id) REFERENCES customers;
      INSERT INTO payments VALUES (1, 2020, 1), (2, 2020, 2), (3, 2024, 1), (4, 2024, 2);`,
    config: target('customers', 'id = 1'),
    rows: { payments: ['1|2020|1', '3|2024|1'], payments_old: ['1|2020|1'] },
  },
  {
    title: 'an orphan in a partitioned table',
    engines: ['postgres'],
    sql: `${SHOP}
      CREATE TABLE visits (id integer PRIMARY KEY, customer_id integer REFERENCES customers) PARTITION BY RANGE (id);
      CREATE TABLE visits_all PARTITION OF visits DEFAULT;
      SET session_replication_role = replica;
      INSERT INTO visits VALUES (1, 1), (2, 99);`,
    config: target('visits', 'id > 0'),
    rows: { visits: ['1|1', '2|99'], customers: ['1|1'] },
    check: (t, { destination }) =>
      t.throwsAsync(destination.run('INSERT INTO visits VALUES (3, 98)'), { message: /foreign key/ }),
  },
  {
    title: 'rows of an inheriting table stay in it and come once',
    engines: ['postgres'],
    sql: `CREATE TABLE cities (id integer PRIMARY KEY);
      CREATE TABLE capitals (country text) INHERITS (cities);
      INSERT INTO cities VALUES (1), (2);
      INSERT INTO capitals VALUES (3, 'KE'), (4, 'JP');`,
    config: {
      initial_targets: [
        { table: 'cities', where: 'id <> 2' },
        { table: 'capitals', where: 'id >= 3' },
      ],
    },
    rows: { 'SELECT id FROM ONLY cities': [1], capitals: ['3|KE', '4|JP'] },
  },
]);
