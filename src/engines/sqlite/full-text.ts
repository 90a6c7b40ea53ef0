import { tokenize } from '../../codec/sql-lexer.js';
import { is, listAt, nameIn, splice } from '../../codec/sql-tokens.js';
import type { DdlStatement } from '../../model/ddl.js';
import { messageOf } from '../../model/errors.js';
import { openSqlite } from '../../spill/sqlite-driver.js';
import { doubleQuote as quote } from '../sql/dialect.js';
import { type ApplicationParts, noApplicationParts } from './application-parts.js';
import type { SqliteSession } from './connect.js';
import { type Entry, hasNoOwnRows, hasTable, moduleOf, optionOf } from './entries.js';
import { quoter } from './quoter.js';

function lacksTokenizer(sql: string): boolean {
  const scratch = openSqlite(':memory:');
  try {
    scratch.exec(sql);
    return false;
  } catch (error) {
    return /tokenizer/.test(messageOf(error));
  } finally {
    scratch.close();
  }
}

/** A copy can index its text only with one of SQLite's own tokenizers. */
export function findApplicationTokenizer(entry: Entry): ApplicationParts {
  const parts = noApplicationParts(entry);
  const option = optionOf(entry, 'TOKENIZE');
  if (!option || !lacksTokenizer(entry.sql)) return parts;
  const edit = { start: option[0].start, end: option[option.length - 1].end, text: 'tokenize=unicode61' };
  parts.plain = splice(entry.sql, [edit]);
  parts.whole = parts.plain;
  parts.lost.push(`the tokenizer of ${entry.name} (it gets unicode61)`);
  return parts;
}

/** FTS3 and FTS4 open no table whose tokenizer they lack, but keep its text in an ordinary one. */
export function contentTable(session: SqliteSession, { name }: Entry): { columns: string[]; select: string } {
  const content = `${name}_content`;
  const fields = session.records<{ name: string }>("SELECT name FROM pragma_table_info(?, 'main')", content);
  const stored = fields.map((field) => field.name).filter((field) => field !== 'docid' && field !== 'langid');
  // Each name there starts with `c` and the column's number.
  const columns = stored.map((field, at) => field.slice(`c${at}`.length));
  const renamed = stored.map((field, at) => `${quote(field)} AS ${quote(columns[at])}`);
  return { columns, select: `SELECT docid AS rowid, ${renamed.join(', ')} FROM main.${quote(content)}` };
}

/** Tells why an index over another table's text cannot be filled in a copy, or returns undefined if it can. */
function obstacleToRebuild(session: SqliteSession, entry: Entry): string | undefined {
  const value = optionOf(entry, 'CONTENT')?.[2];
  if (!value?.value) return 'keeps no text, so its copy is empty.';
  const content = nameIn(entry.sql, value);
  const { items } = listAt(tokenize(entry.sql, 'sqlite'), 0);
  const indexed = items.filter((item) => item.length > 0 && !is(item[1], '=') && !is(item[0], 'TOKENIZE'));
  // FTS4 takes all the columns if it names none.
  const fields = indexed.map(([name]) => quote(nameIn(entry.sql, name))).join(', ') || '*';
  try {
    session.database.prepare(`SELECT ${fields} FROM main.${quote(content)}`);
    return undefined;
  } catch (error) {
    return (
      `is empty in the copy, as ${content} cannot be read without the application (${messageOf(error)}). ` +
      "Have the application run the table's 'rebuild' command."
    );
  }
}

/** FTS5 keeps settings such as the ranking function among its data. */
function settingsOf(session: SqliteSession, name: string): DdlStatement[] {
  if (!hasTable(session, `${name}_config`)) return [];
  const settings = session.records<{ k: string; v: string }>(
    `SELECT k, quote(v) AS v FROM main.${quote(`${name}_config`)} WHERE k <> 'version' ORDER BY k`,
  );
  return settings.map(({ k, v }) => ({
    phase: 'object',
    kind: 'full-text setting',
    name,
    sql: `INSERT INTO ${quote(name)} (${quote(name)}, rank) VALUES (${quoter.literal(k)}, ${v})`,
  }));
}

/** Renders the statements that a copied full-text table needs once the rows and views are there. */
export function fullTextDefinitions(session: SqliteSession, entry: Entry): DdlStatement[] {
  const { name } = entry;
  const settings = moduleOf(entry) === 'fts5' ? settingsOf(session, name) : [];
  if (!hasNoOwnRows(entry)) return settings.map((setting) => ({ ...setting, table: name }));
  const obstacle = obstacleToRebuild(session, entry);
  if (obstacle) {
    session.context.warn(`The full-text table ${name} ${obstacle}`);
    return settings;
  }
  const sql = `INSERT INTO ${quote(name)} (${quote(name)}) VALUES ('rebuild')`;
  return [...settings, { phase: 'object', kind: 'rebuild', name, sql }];
}
