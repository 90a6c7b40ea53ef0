// Each case is a small schema in one convention, and the links that the search must be sure of: those and no others.
import { findLinks } from '../../dist/discover/links/find-links.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { withSamples } from './with-samples.js';

const ROWS = 12;
/** A column's values for row n, by the mark after its name. Without one, it holds 1 to 11 with a repeat. */
const FILLINGS = {
  '*': ['INT PRIMARY KEY', 'n'],
  '!': ['INT UNIQUE', 'n + 500'],
  '+': ['INT', 'n + 500'],
  $: ['TEXT UNIQUE', "'code ' || n"],
  '&': ['TEXT', "'code ' || (n % 6 + 1)"],
  '~': ['INT', 'n % 2 + 1'],
  '?': ['INT', 'NULL'],
  '=': ['INT', 'n'],
};

/** Turns `users(id*, role_id)` into a filled table. A key of several columns follows a semicolon. */
function tableSql([, name, list, key]) {
  const columns = list.split(', ').map((column) => {
    const [, columnName, mark] = /^(\w+)(.?)$/.exec(column);
    const [type, value] = FILLINGS[mark] ?? ['INT', `min(n, ${ROWS - 1})`];
    return { definition: `"${columnName}" ${type}`, value };
  });
  const definitions = [...columns.map(({ definition }) => definition), ...(key ? [`PRIMARY KEY (${key})`] : [])];
  return `CREATE TABLE "${name}" (${definitions});
    WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${ROWS})
    INSERT INTO "${name}" SELECT ${columns.map(({ value }) => value)} FROM numbers;`;
}

const CASES = {
  'the spellings of a reference': [
    'people(id*) a(person_id, personId, PersonID2, personid3, id_person, idperson, fk_person, person_ptr_id)',
    ['person_id', 'personId', 'PersonID2', 'personid3', 'id_person', 'idperson', 'fk_person', 'person_ptr_id'].map(
      (column) => `a.${column}>people.id`,
    ),
  ],
  'numbers, codes and UUIDs go to the key of their kind': [
    'orders(id*, order_no!, uuid$) countries(id*, code$) a(order_no+, order_uuid&, country_code&, page_number~) pages(id*)',
    ['a.order_no>orders.order_no', 'a.order_uuid>orders.uuid', 'a.country_code>countries.code'],
  ],
  'a column that is named after its own table': [
    'comments(id*, comment_id) likes(comment_id)',
    ['comments.comment_id>comments.id', 'likes.comment_id>comments.id'],
  ],
  'digits in names': [
    't1(t1_id*) t2(t2_id*, t1_id) t_3(id*, t2_id) users(id*) a(t_3_id, user1_id, user_2_id)',
    ['t2.t1_id>t1.t1_id', 't_3.t2_id>t2.t2_id', 'a.t_3_id>t_3.id', 'a.user1_id>users.id', 'a.user_2_id>users.id'],
  ],
  'prefixes of tables': [
    'tblUser(id*) m_client(id*) m_loan(id*, client_id, user_id) blog_tag(id*) blog_post(id*, tag_id) shop_tag(id*) shop_item(id*, tag_id)',
    [
      'm_loan.client_id>m_client.id',
      'm_loan.user_id>tblUser.id',
      'blog_post.tag_id>blog_tag.id',
      'shop_item.tag_id>shop_tag.id',
    ],
  ],
  'prefixes of columns': [
    'customer(c_custkey*, c_name&) orders(o_orderkey*, o_custkey) page(page_id*, page_len) revision(rev_id*, rev_page, rev_parent_id)',
    ['orders.o_custkey>customer.c_custkey', 'revision.rev_page>page.page_id', 'revision.rev_parent_id>revision.rev_id'],
  ],
  'a key that is named alike everywhere belongs to the table that it resembles': [
    'employees(emp_no*) employee_notes(emp_no*) salaries(emp_no) users(uid*) node(nid*, uid) comment(cid*, nid)',
    [
      'employee_notes.emp_no>employees.emp_no',
      'salaries.emp_no>employees.emp_no',
      'node.uid>users.uid',
      'comment.nid>node.nid',
    ],
  ],
  'a short key belongs neither to a junction table nor to a table of details': [
    'employee(emp_no*) dept_emp(emp_no, dept_no=; emp_no, dept_no) dept_head(emp_no) publishers(pub_id*) pub_info(pub_id*) titles(pub_id)',
    [
      'dept_emp.emp_no>employee.emp_no',
      'dept_head.emp_no>employee.emp_no',
      'pub_info.pub_id>publishers.pub_id',
      'titles.pub_id>publishers.pub_id',
    ],
  ],
  roles: [
    'users(id*) employees(id*, reports_to) addresses(id*) a(id*, parent_id, created_by, author_id, billing_address_id, address_to_id, sales_rep_id)',
    [
      'employees.reports_to>employees.id',
      'a.parent_id>a.id',
      'a.created_by>users.id',
      'a.author_id>users.id',
      'a.billing_address_id>addresses.id',
      'a.address_to_id>addresses.id',
      'a.sales_rep_id>employees.id',
    ],
  ],
  'relatives, abbreviations, other word orders and other plurals': [
    'orders(id*, status_id~, dept_id, kunde_id~, loan_product_id~) orders_status(id*) task_status(id*) departments(id*) kunden(id*) product_loan(id*)',
    [
      'orders.status_id>orders_status.id',
      'orders.dept_id>departments.id',
      'orders.kunde_id>kunden.id',
      'orders.loan_product_id>product_loan.id',
    ],
  ],
  'junction tables are no parents': [
    'heroes(id*) powers(id*) hero_powers(id*, hero_id, power_id) hero_logs(hero_id, power_id)',
    [
      'hero_powers.hero_id>heroes.id',
      'hero_powers.power_id>powers.id',
      'hero_logs.hero_id>heroes.id',
      'hero_logs.power_id>powers.id',
    ],
  ],
  'keys of several columns': [
    'customers(tenant_id, id=; tenant_id, id) bills(id*, tenant_id, customer_id) stock(part_id, depot_id=; part_id, depot_id) picks(id*, depot_id, part_id)',
    ['bills.tenant_id,customer_id>customers.tenant_id,id', 'picks.part_id,depot_id>stock.part_id,depot_id'],
  ],
  'tables without keys': ['users(id=) teams(id) a(user_id, team_id)', ['a.user_id>users.id']],
  'values that fit a key, under names that do not': [
    'users(id*) orders(id*) posts(id*, post) a(id*, quantity, thing_id, sort_order, posts, is_user, sort_by, paid)',
    [],
  ],
  'names that fit a table, over values that do not': ['users(id*) a(user_id+, stripe_user_id&)', []],
  'a second number of a row, and a copied name': [
    'employees(id*, employee_id=) products(id*, name$) a(product_id, product_name&)',
    ['a.product_id>products.id'],
  ],
};

async function search(t, schema) {
  const tables = [...schema.matchAll(/(\w+)\(([^;)]+)(?:; ([^)]+))?\)/g)];
  const database = await createDatabase(t, 'sqlite', tables.map(tableSql).join('\n'));
  return withSamples(database, (samples) => findLinks(samples, []));
}

const nameOf = ({ link: { key } }) => `${key.child}.${key.columns}>${key.parent}.${key.parentColumns}`;

for (const [title, [schema, expected]] of Object.entries(CASES)) {
  testWith(['sqlite'], `sqlite: ${title}`, async (t) => {
    const found = await search(t, schema);
    t.deepEqual(
      found
        .filter(({ sure }) => sure)
        .map(nameOf)
        .sort(),
      expected.toSorted(),
    );
  });
}

testWith(['sqlite'], 'sqlite: a doubtful link says what speaks against it', async (t) => {
  const found = await search(
    t,
    'users(id*) departments(id*) red_tags(id*) blue_tags(id*) a(user_id?, dept_id~, tag_id)',
  );
  t.deepEqual(
    found.map(({ sure, evidence }) => [sure, evidence]),
    [
      [false, 'The name suggests users, but the sample has no value to check.'],
      [
        false,
        'The name suggests departments, which has 2 of 2 sampled values, but the name is vague, and such values would fit many keys.',
      ],
      [false, 'The name suggests blue_tags, which has 11 of 11 sampled values, but red_tags fits as well.'],
    ],
  );
});
