import { routes, subset, wholeTables } from '../support/cli.js';
import { createDatabase, createDestination, nameDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { IS_MARIADB } from '../support/mysql-flavour.js';

const ODD_BYTES = `SET sql_mode = '';
  CREATE TABLE token (
    id int PRIMARY KEY,
    salt binary(4) NOT NULL DEFAULT 0xFE27005C,
    mark varbinary(9) DEFAULT 0xF09F90A2,
    greeting varchar(9) NOT NULL DEFAULT '🐢?é',
    wide varchar(9) CHARACTER SET utf16 DEFAULT '🐢',
    ratio float DEFAULT -1.2345678,
    pet enum('none', '🐢', '🦀', 'what?') COLLATE utf8mb4_bin DEFAULT '🦀',
    pets set('🐢', 'é', '🦀') COLLATE utf8mb4_bin,
    title varchar(30) AS (concat('🐢', greeting)) STORED,
    CONSTRAINT no_crab CHECK (greeting <> _utf8mb4 0x78 COLLATE utf8mb4_bin AND greeting <> '🦀')
  );
  INSERT INTO token (id, pet, pets) VALUES (1, '🐢', '🐢,é,🦀'), (2, 'what?', '');
  CREATE VIEW marks AS SELECT hex('🐢') AS turtle, hex(_latin1 0xE927) AS accent, hex(_binary 0xFF) AS byte;
  CREATE PROCEDURE turtle() SELECT hex('🐢');`;

const NEW_ROWS = `INSERT INTO token (id) VALUES (7); INSERT INTO token (id, pet, pets) VALUES (8, 2, 5), (9, 4, 1);
  SELECT hex(salt), hex(mark), hex(greeting), hex(wide), ratio * 1e0, hex(pet), hex(pets), hex(title) FROM token;
  SELECT * FROM marks; CALL turtle()`;

for (const [route, copy] of Object.entries(routes)) {
  testWith(['mysql'], `mysql: defaults, labels and expressions keep their bytes, by ${route}`, async (t) => {
    const source = await createDatabase(t, 'mysql', ODD_BYTES);
    const destination = await createDestination(t, 'mysql');
    const { report } = await copy(t, { source, destination, ...wholeTables('token') });
    t.deepEqual(report.warnings, []);
    const rows = await destination.rows(NEW_ROWS);
    t.deepEqual(rows, await source.rows(NEW_ROWS));
    t.deepEqual(rows[2].slice(0, 6), [
      'FE27005C',
      'F09F90A2',
      'F09F90A23FC3A9',
      'D83DDC22',
      '-1.2345677614212036',
      'F09FA680',
    ]);
    t.is(await destination.schemaDump(), await source.schemaDump());
  });

  testWith(['mysql'], `mysql: no copied body writes to the source, by ${route}`, async (t) => {
    const source = await createDatabase(t, 'mysql');
    const own = source.name;
    await source.run(`CREATE TABLE ${own} (id int PRIMARY KEY); CREATE TABLE log (id int); INSERT INTO ${own} VALUES (1);
      CREATE PROCEDURE WriteLog(n int) INSERT INTO "${own}"."log" SELECT n FROM ${own}.${own} WHERE ${own}.id = 1;
      CREATE TRIGGER logged AFTER INSERT ON ${own}.${own} FOR EACH ROW CALL ${own}.writelog(length('\\') + NEW.id);
      DELIMITER //
      CREATE PROCEDURE run_text() BEGIN
        SET @text = concat('INSERT INTO ${own}.', 'log VALUES (30)'); PREPARE s FROM @text; EXECUTE s;
      END//
      CREATE PROCEDURE build_name() BEGIN
        SET @text = concat('DELETE FROM ', '${own}', '.log'); PREPARE s FROM @text; EXECUTE s;
      END//`);
    const destination = await createDatabase(t, 'mysql');
    const { report } = await copy(t, { source, destination, ...wholeTables(own) });
    await destination.run(`INSERT INTO ${own} VALUES (9); CALL WriteLog(20); CALL run_text()`);
    t.deepEqual(await destination.column('SELECT id FROM log ORDER BY id'), ['10', '20', '30']);
    t.deepEqual(await source.column('SELECT id FROM log'), []);
    t.is(report.warnings.length, 1);
    t.regex(report.warnings[0], /^Left out the procedure build_name\. It names the database/);
  });
}

testWith(['mysql', 'sqlite'], 'mysql: exact defaults and counters reach another engine', async (t) => {
  const source = await createDatabase(
    t,
    'mysql',
    `${ODD_BYTES} CREATE TABLE ticket (id int AUTO_INCREMENT PRIMARY KEY)`,
  );
  // MySQL keeps the statistic that this query reads for a day.
  await source.run(`SELECT auto_increment FROM information_schema.tables WHERE table_schema = database();
    INSERT INTO ticket VALUES (40); DELETE FROM ticket`);
  const destination = nameDatabase(t, 'sqlite');
  await subset(t, { source, destination, ...wholeTables('token') });
  await destination.run('INSERT INTO token (id) VALUES (7); INSERT INTO ticket DEFAULT VALUES');
  t.deepEqual(await destination.rows('SELECT hex(salt), hex(mark), greeting, pet FROM token WHERE id = 7'), [
    ['FE27005C', 'F09F90A2', '🐢?é', '🦀'],
  ]);
  t.is(await destination.value('SELECT id FROM ticket'), '41');
});

testWith(['mysql'], 'mysql: a label that no row uses is carried, or else named', async (t) => {
  const source = await createDatabase(
    t,
    'mysql',
    "SET sql_mode = ''; CREATE TABLE pen (pet enum('🐢', '🦀') COLLATE utf8mb4_bin)",
  );
  const destination = await createDestination(t, 'mysql');
  const { report } = await subset(t, { source, destination, passthrough_tables: ['pen'] });
  const labels = await destination.column('INSERT INTO pen VALUES (1), (2); SELECT pet FROM pen');
  const hidesLabels = !IS_MARIADB && (await source.value('SELECT version()')).startsWith('8.');
  t.deepEqual(labels, hidesLabels ? ['?1', '?2'] : ['🐢', '🦀']);
  t.is(report.warnings.filter((warning) => warning.startsWith('pen.pet has labels')).length, hidesLabels ? 1 : 0);
});

testWith(['mysql'], 'mysql: a call of a function named like a built-in one works, or else is named', async (t) => {
  const source = await createDatabase(t, 'mysql');
  // The names are those of a plain built-in, two that the grammar knows, a reserved word, and none of these.
  const names = ['reverse', 'month', 'count', 'left', 'own'];
  const calls = names.map(
    (name) => `CREATE FUNCTION "${name}"(n int) RETURNS int DETERMINISTIC RETURN 42;
      CREATE PROCEDURE p_${name}() SELECT ${source.name}.${name}(1);
      CREATE VIEW v_${name} AS SELECT ${source.name}.${name}(1) AS n;`,
  );
  await source.run(`CREATE TABLE item (id int PRIMARY KEY); INSERT INTO item VALUES (1); ${calls.join('\n')}
    CREATE PROCEDURE p_builtin() SELECT reverse('ab');`);
  const destination = await createDatabase(t, 'mysql');
  const { report } = await subset(t, { source, destination, ...wholeTables('item') });
  const isNamed = (caller) => report.warnings.some((warning) => warning.includes(` ${caller} calls`));
  for (const name of names) {
    for (const [caller, sql] of Object.entries({
      [`p_${name}`]: `CALL p_${name}()`,
      [`v_${name}`]: `SELECT n FROM v_${name}`,
    })) {
      t.is(await source.value(sql), '42');
      const works = (await destination.value(sql)) === '42';
      t.is(isNamed(caller), !works, caller);
    }
  }
  t.false(isNamed('p_builtin'));
});
