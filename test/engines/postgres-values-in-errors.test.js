import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase, createDestination, nameDatabase } from '../support/databases.js';
import { testEngines } from '../support/engines.js';

const testPostgres = (title, body) => testEngines(title, body, ['postgres']);

testPostgres('an error names the table, the rule and the key, and shows no other value', async (t) => {
  const source = await createDatabase(
    t,
    'postgres',
    `CREATE TABLE chart (id int PRIMARY KEY, notes text, grade int); CREATE TABLE jotting (notes text, grade int);
     INSERT INTO chart VALUES (41, 'quokka, (pox)', NULL), (42, 'quokka, (pox)', 70000); INSERT INTO jotting VALUES ('quokka', 70000);`,
  );
  const destination = await createDestination(t, 'postgres');
  const refusals = [
    ['chart (id int PRIMARY KEY, notes text, grade int CONSTRAINT low CHECK (grade < 9))', /"chart".*"low".*id = 42/],
    ['chart (id int PRIMARY KEY, notes text, grade int NOT NULL)', /grade.*id = 41/],
    ['chart (id int PRIMARY KEY, notes text CONSTRAINT once UNIQUE, grade int)', /"once".*of chart clash on notes/],
    ['chart (id int PRIMARY KEY, notes text, grade int, CONSTRAINT apart EXCLUDE (notes WITH =))', /"apart"/],
    ['chart (id int, notes text, grade int) PARTITION BY LIST (notes)', /no partition of relation "chart"/],
    ['jotting (notes text, grade smallint)', /jotting\.grade \(a row without a key\)/],
  ];
  for (const [definition, says] of refusals) {
    await destination.run(`DROP TABLE IF EXISTS chart, jotting; CREATE TABLE ${definition}`);
    const config = { source, destination, schema: 'existing', ...wholeTables(definition.split(' ')[0]) };
    const { status, stderr, report } = await trySubset(t, config);
    t.is(status, 1, stderr);
    t.regex(stderr, says);
    t.notRegex(stderr + JSON.stringify(report), /quokka/);
  }
});

/** Each has an encoding, the bytes of a word in it, that word, and bytes that Unicode has no character for. */
const ENCODINGS = [
  ['SQL_ASCII', String.raw`\xc3\xa5l`, 'ål', String.raw`\xe5`],
  ['WIN1252', String.raw`\x80\xe5l`, '€ål', String.raw`\x81`],
  ['EUC_JP', String.raw`\xb5\xfb\x8e\xb1\x8f\xb0\xa1`, '魚ｱ丂', String.raw`\xf5\xa1`],
];

for (const [encoding, bytes, word, broken] of ENCODINGS) {
  testPostgres(`text that does not convert from ${encoding} is a misfit, and all else arrives`, async (t) => {
    const source = nameDatabase(t, 'postgres');
    const destination = await createDestination(t, 'postgres');
    await (await createDatabase(t, 'postgres')).run(
      `CREATE DATABASE ${source.name} ENCODING '${encoding}' LOCALE 'C' TEMPLATE template0`,
    );
    await source.run(String.raw`CREATE TABLE fish (id int PRIMARY KEY, name text, roe bytea); CREATE TABLE pond (name text PRIMARY KEY);
      INSERT INTO fish VALUES (1, E'${bytes}\t\\', '\xff'), (2, E'${bytes}${broken}!', NULL); INSERT INTO pond VALUES (E'${broken}');`);
    const config = { source, destination, ...wholeTables('fish') };
    const stopped = await trySubset(t, config);
    t.is(stopped.status, 1);
    t.regex(stopped.stderr, /fish\.name \(id = 2\): .* is not valid text in its encoding/);

    await subset(t, { ...config, on_misfit: 'nearest' });
    t.deepEqual(await destination.rows('SELECT * FROM fish ORDER BY id'), [
      ['1', `${word}\t\\`, String.raw`\xff`],
      ['2', `${word}\ufffd!`, null],
    ]);
    const key = await trySubset(t, { source, ...wholeTables('pond'), on_misfit: 'nearest' }, ['dumpjson']);
    t.is(key.status, 1);
    t.regex(key.stderr, /pond\.name\b.*key/);
  });
}
