import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { dump, subset } from 'db-subset';
import { nameDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { forAll } from '../support/property.js';
import { sqliteSchemas } from './sqlite-schemas.js';
import { shell, sqliteFile } from './sqlite-support.js';

const TABLES = "SELECT name FROM pragma_table_list WHERE schema = 'main' AND type IN ('table', 'virtual')";
const inQuotes = (name) => `"${name.replaceAll('"', '""')}"`;

/** The queries that show a schema and its rows, less statistics. NOCASE sorts alike in every encoding. */
async function queriesFor(source) {
  const names = await shell(source, `SELECT json_group_array(name) FROM (${TABLES} AND name <> 'sqlite_schema')`);
  return [
    '.mode quote',
    // A script puts an empty comment before a line that the shell would take for the end of a statement.
    "SELECT type, name, replace(sql, '/**/', '') FROM sqlite_schema WHERE name NOT GLOB 'sqlite_stat*' ORDER BY name COLLATE NOCASE, type",
    ...JSON.parse(names).map((name) => `SELECT * FROM ${inQuotes(name)} ORDER BY 1 COLLATE NOCASE, 2`),
    'PRAGMA user_version; PRAGMA integrity_check',
  ];
}

/** A comment that ends a statement is no part of it, and a script has to close it. */
const withoutEnding = (text) => text.replace(/ (-- the end\n?|\/\* open(\*\/)?)'$/gm, "'");

testWith(['sqlite'], 'sqlite: any schema is copied exactly by a load, a refresh and a script', async (t) => {
  await forAll(sqliteSchemas, { runs: 12, seed: 7 }, async (drawn) => {
    const source = await sqliteFile(t, ...drawn.sourceSettings, ...drawn.statements);
    const queries = await queriesFor(source);
    const expected = withoutEnding(await shell(source, ...queries));
    const judge = async (copy) => deepStrictEqual(withoutEnding(await shell(copy, ...queries)), expected);
    const config = { source: source.url, initial_targets: [{ table: drawn.firstTable }], passthrough_tables: ['*'] };
    const load = async (destination) => {
      const { warnings } = await subset({ ...config, destination: destination.url, on_existing: 'replace' });
      deepStrictEqual(warnings, []);
      await judge(destination);
    };
    await load(nameDatabase(t, 'sqlite'));

    const copy = await sqliteFile(t, ...drawn.destinationSettings, 'CREATE TABLE gone (id); DROP TABLE gone');
    const output = `${copy.file}.sql`;
    await dump(config, { format: 'sql', output });
    await copy.load(`PRAGMA synchronous = OFF;\n${readFileSync(output, 'utf8')}`);
    await judge(copy);
    await load(copy);
  });
  t.pass();
});
