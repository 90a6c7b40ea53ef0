import { testEngines } from '../support/engines.js';
import { IS_MARIADB } from '../support/mysql-flavour.js';
import { createLogin } from './logins.js';
import { expectRefresh, REPLACE, SERVERS, SHOP, secondNight } from './shop.js';

const MIGRATIONS = [
  `CREATE TABLE reviews (id INTEGER PRIMARY KEY, order_id INTEGER, FOREIGN KEY (order_id) REFERENCES orders (id));
   INSERT INTO reviews VALUES (1, 1); ALTER TABLE customers ADD city VARCHAR(20) DEFAULT 'Oslo'`,
  'ALTER TABLE reviews RENAME TO ratings; ALTER TABLE customers RENAME COLUMN city TO town',
  'DROP TABLE ratings; ALTER TABLE customers DROP COLUMN town; DROP VIEW names; CREATE TABLE names (name TEXT)',
  'DROP TABLE names; CREATE VIEW names AS SELECT note FROM orders',
];

for (const [title, sql] of Object.entries({ '': [], ", with the user's SQL": ['DELETE FROM orders WHERE id = 0'] })) {
  testEngines(`tables and columns are added, renamed and dropped between nights${title}`, async (t, engine) => {
    const config = { ...(await secondNight(t, engine)), ...REPLACE, post_subset_sql: sql };
    for (const migration of MIGRATIONS) {
      await config.source.run(migration);
      const { report } = await expectRefresh(t, config);
      t.deepEqual(report.warnings, []);
      t.is(await config.destination.schemaDump(), await config.source.schemaDump(), migration);
    }
  });
}

const DOUBLE = {
  postgres: `CREATE FUNCTION twice(n int) RETURNS int LANGUAGE sql AS 'SELECT 2 * n'; CREATE SEQUENCE tickets;`,
  mysql: `CREATE FUNCTION twice(n int) RETURNS int DETERMINISTIC RETURN 2 * n;
    ${IS_MARIADB ? 'CREATE SEQUENCE tickets' : 'CREATE VIEW tickets AS SELECT 1'};`,
};

testEngines(
  "the application's grants hold after a refresh, and are no wider",
  async (t, engine) => {
    const config = { ...(await secondNight(t, engine, SHOP + DOUBLE[engine])), ...REPLACE };
    const { source, destination } = config;
    const app = await createLogin(
      t,
      destination,
      (name) => `GRANT SELECT, UPDATE (name) ON customers TO ${name}; GRANT SELECT ON names TO ${name};
        GRANT EXECUTE ON FUNCTION twice TO ${name}; GRANT ALL ON tickets TO ${name};
        GRANT SELECT ON orders TO ${name}; REVOKE SELECT ON orders FROM ${name}`,
    );
    if (engine === 'postgres') {
      await destination.run(`REVOKE ALL ON FUNCTION twice FROM PUBLIC;
        ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO ${app.login}`);
    }
    await source.run(MIGRATIONS[0]);
    await expectRefresh(t, config);
    t.deepEqual(await app.rows('SELECT twice(id), city FROM customers WHERE id = 2'), [['4', 'Oslo']]);
    await app.run("UPDATE customers SET name = 'Ada'");
    t.deepEqual(await app.column('SELECT name FROM names'), ['Ada', 'Ada']);
    const mysqlTicket = IS_MARIADB ? 'SELECT nextval(tickets)' : 'SELECT * FROM tickets';
    t.is(await app.value(engine === 'postgres' ? "SELECT nextval('tickets')" : mysqlTicket), '1');
    await t.throwsAsync(app.run("UPDATE customers SET city = 'Rome'"), { message: /denied/ });
    await t.throwsAsync(app.run('SELECT * FROM orders'), { message: /denied/ });
    if (engine === 'postgres') t.is(await app.value('SELECT count(*) FROM reviews'), '1');
  },
  SERVERS,
);
