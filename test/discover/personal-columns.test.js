import { findPersonalColumns } from '../../dist/discover/personal/personal-columns.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { Values } from './planted/values.js';
import { withSamples } from './with-samples.js';

const ROWS = 30;

/** Returns what is found in tables of text columns, each given as a function from a row's number to its value. */
async function findIn(t, tables) {
  const sql = Object.entries(tables).map(([name, columns]) => {
    const tuple = (id) => Object.values(columns).map((make) => `'${String(make(id)).replaceAll("'", "''")}'`);
    const tuples = Array.from({ length: ROWS }, (_, at) => `(${tuple(at + 1)})`);
    const definitions = Object.keys(columns).map((column) => `"${column}" TEXT`);
    return `CREATE TABLE "${name}" (${definitions}); INSERT INTO "${name}" VALUES ${tuples};`;
  });
  const database = await createDatabase(t, 'sqlite', sql.join('\n'));
  const found = await withSamples(database, (samples) => findPersonalColumns(samples.source.schema.tables, samples));
  const describe = ({ place, kind }) => (place === 'whole' ? kind : `${kind} in ${place}`);
  return Object.fromEntries(
    found.map(({ table, column, finding }) => [`${table.id}.${column.name}`, describe(finding)]),
  );
}

const values = new Values(1);
const invented = (id) => `Zq${'abcdefghijklmnopqrstuvwxyzabcd'[id - 1]}l`;

testWith(['sqlite'], 'names tell in several languages, and a bare name by the columns beside it', async (t) => {
  const found = await findIn(t, {
    Kunden: {
      Vorname: invented,
      Name: invented,
      Straße: invented,
      PLZ: (id) => 80300 + id,
      'Geb.Datum': () => '1.2.1971',
    },
    clientes: { nombre: invented, apellidos: invented, móvil: (id) => 600_000_000 + id, contraseña: invented },
    customer: { c_name: invented, c_city: invented, c_segment: () => values.word() },
    signups: { name: invented, email: () => values.email(values.person()) },
    suppliers: { name: invented },
    accounts: { name: invented, subdomain: (id) => `site${id}` },
    clients: { name: (id) => `${invented(id)} GmbH` },
  });
  t.deepEqual(found, {
    'Kunden.Vorname': 'first_name',
    'Kunden.Name': 'last_name',
    'Kunden.Straße': 'address',
    'Kunden.PLZ': 'postcode',
    'Kunden.Geb.Datum': 'birth_date',
    'clientes.nombre': 'first_name',
    'clientes.apellidos': 'last_name',
    'clientes.móvil': 'phone',
    'clientes.contraseña': 'password',
    'customer.c_name': 'name',
    'customer.c_city': 'city',
    'signups.name': 'name',
    'signups.email': 'email',
    'suppliers.name': 'company',
    'accounts.name': 'company',
    'clients.name': 'company',
  });
});

testWith(['sqlite'], 'the names of things, look-alikes and migration records are left alone', async (t) => {
  const found = await findIn(t, {
    user_groups: { name: () => values.product() },
    products: { name: () => `${values.firstName()} Chair`, city: invented },
    scripts: { name: () => values.product(), username: invented },
    oauth_clients: { name: () => values.product(), token_url: (id) => `https://login.test/oauth2/${id}` },
    warehouses: { address: () => values.street(0) },
    contents: {
      content_address: (id) => `tt:${id}`,
      email_frequency: () => 'daily',
      mobile: (id) => (id % 2 ? 'yes' : 'no'),
    },
    orders: {
      a: () => values.digits('4###############'),
      b: () => values.digits('2#.#.#.##'),
      c: () => values.hex(64),
    },
    files: { key: () => values.random(28), checksum: () => values.base64(16) },
    databasechangelog: { author: () => values.email(values.person()) },
  });
  t.deepEqual(found, { 'scripts.username': 'username' });
});

testWith(['sqlite'], 'copies of personal values are found, whole and inside text', async (t) => {
  const found = await findIn(t, {
    users: { first_name: invented, last_name: (id) => `${invented(id)}son`, login: (id) => `zq_user_${id}` },
    log: {
      who: (id) => `zq_user_${id}`,
      what: (id) => (id % 5 === 0 ? `Approved by ${invented(id)} ${invented(id)}son` : 'Approved'),
      subject: (id) => `Welcome, ${invented(id)}!`,
      url: (id) => `https://app.test/reset?token=${id === 7 ? values.hex(32) : 'none'}`,
    },
  });
  t.like(found, {
    'log.who': 'username',
    'log.what': 'name in text',
    'log.subject': 'name in text',
    'log.url': 'token in text',
  });
});
