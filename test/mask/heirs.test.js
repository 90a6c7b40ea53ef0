import { subset, trySubset } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { dumped, masking } from './support.js';

const SQL = `
  CREATE TABLE keepers (login text PRIMARY KEY);
  CREATE TABLE shifts (id int, keeper text REFERENCES keepers, email text, kind text, subject text);
  CREATE TABLE night_shifts (torch text) INHERITS (shifts);
  CREATE SCHEMA archive;
  CREATE TABLE archive.old_nights () INHERITS (night_shifts);
  CREATE TABLE contacts (email text);
  CREATE TABLE cover_shifts () INHERITS (shifts, contacts);
  INSERT INTO keepers VALUES ('planted');
  INSERT INTO shifts VALUES (1, 'planted', 'planted@x.org', 'k', NULL);
  INSERT INTO night_shifts VALUES (2, 'planted', 'planted@x.org', 'k', NULL, 'red');
  INSERT INTO archive.old_nights VALUES (3, 'planted', 'planted@x.org', 'k', NULL, 'red');
  INSERT INTO cover_shifts VALUES (4, 'planted', 'planted@x.org', 'k', NULL);`;
const SHIFTS = ['shifts', 'night_shifts', 'archive.old_nights', 'cover_shifts'];
const constant = (value) => ({ rule: 'constant', value });

testWith(['postgres'], 'postgres: a mask covers the tables that inherit its column', async (t) => {
  const source = await createDatabase(t, 'postgres', SQL);
  const config = (mask) => ({ source, ...masking(mask), passthrough_tables: ['*'] });
  const valuesOf = (rows, column) => SHIFTS.map((table) => rows[table][0][column]);
  const emails = async (mask) => valuesOf(await dumped(t, config(mask)), 'email');

  const rows = await dumped(t, config({ 'shifts.email': 'email', 'keepers.login': 'name' }));
  t.notRegex(JSON.stringify(rows), /planted/);
  t.is(new Set(valuesOf(rows, 'email')).size, 1);
  t.deepEqual([...new Set(valuesOf(rows, 'keeper'))], [rows.keepers[0].login], 'a link masks the heirs of its column');

  const nearer = { 'shifts.email': constant('far'), 'night_shifts.email': constant('near') };
  t.deepEqual(await emails(nearer), ['far', 'near', 'near', 'far']);
  t.deepEqual(await emails({ email: constant('x'), 'shifts.email': 'keep' }), ['planted@x.org', 'x', 'x', 'x']);

  const mistakeOf = async (settings) => (await trySubset(t, settings, ['dumpjson'])).stderr;
  t.regex(
    await mistakeOf(config({ 'shifts.email': 'email', 'contacts.email': 'hash' })),
    /cover_shifts\.email as closely/,
  );
  const strict = { ...config({ 'shifts.*': 'keep', 'keepers.*': 'keep', 'contacts.*': 'keep' }), mask_strict: true };
  t.deepEqual((await mistakeOf(strict)).match(/(?<=no rule for )\S+/g).sort(), [
    'archive.old_nights.torch.',
    'night_shifts.torch.',
  ]);
  const link = { fk_table: 'shifts', fk_columns: 'subject', target_table: 'keepers', target_columns: 'login' };
  const polymorphic = { ...config({ 'keepers.login': 'name' }), fk_augmentation: [{ ...link, where: "kind = 'k'" }] };
  t.regex(await mistakeOf(polymorphic), /night_shifts inherits the column without the link/);

  const { stdout } = await subset(t, config({ 'shifts.email': 'email' }), ['plan', '--format', 'json']);
  t.deepEqual(
    JSON.parse(stdout).unmasked_columns.filter(({ column }) => column === 'email'),
    [],
  );
});
