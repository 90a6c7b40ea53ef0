import { requireBinary } from '../support/binaries.js';
import { nameDatabase } from '../support/databases.js';
import { output } from '../support/process.js';

/** Runs commands as arguments of the shell, which then treats none of their lines specially. */
export function shell({ file }, ...commands) {
  return output(requireBinary('sqlite3'), ['-bail', '-init', '/dev/null', file, ...commands]);
}

export async function sqliteFile(t, ...commands) {
  const database = nameDatabase(t, 'sqlite');
  await shell(database, 'PRAGMA synchronous = OFF', ...commands);
  return database;
}

/** Stand-ins that the shell has, by the names of an application's own, which nothing here has. */
const STAND_INS = { app_order: 'NOCASE', app_loud: 'UPPER', app_words: 'porter' };

function renaming(pairs) {
  const renamed = pairs.reduce((sql, [from, to]) => `replace(${sql}, '${from}', '${to}')`, 'sql');
  return `PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = ${renamed}; PRAGMA writable_schema = RESET`;
}

/** A file as an application would have made it, from SQL that uses `app_order`, `app_loud` and `app_words`. */
export function applicationFile(t, sql) {
  const pairs = Object.entries(STAND_INS);
  const runnable = pairs.reduce((text, [own, standIn]) => text.replaceAll(own, standIn), sql);
  return sqliteFile(t, runnable, renaming(pairs.map((pair) => pair.toReversed())));
}

/** Lets the shell use a file as its application would. */
export function defineApplication(database) {
  return shell(database, renaming(Object.entries(STAND_INS)));
}
