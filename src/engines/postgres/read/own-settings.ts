import type { Settings } from '../native/database-facts.js';
import { escapeText, quoter, VALUE_SETTINGS } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/**
 * The source's sessions use this in place of the one in `VALUE_SETTINGS`. ISO dates are read and printed alike in every
 * order.
 */
export const SOURCE_DATE_STYLE = { DateStyle: 'ISO' };

/** These values differ from ours, but change nothing in what a condition means. */
const HARMLESS: Record<string, RegExp> = {
  DateStyle: /^ISO/,
  TimeZone: /^(Etc\/)?UTC$/i,
  extra_float_digits: /^[123]$/,
  lc_monetary: /^(C|POSIX|en_US)(\.|$)/,
  client_encoding: /./,
};

/** Returns a list of SQL expressions that put some settings in force until the transaction ends. */
export function setConfig(settings: Settings): string {
  const calls = Object.entries(settings).map(
    ([name, value]) => `pg_catalog.set_config(${escapeText(name)}, ${escapeText(value)}, true)`,
  );
  return calls.join(', ');
}

/** These are the settings in which psql's session on the source would differ from ours. */
export interface OwnSettings {
  /** These are their values in psql. The user's SQL, such as a `where`, runs under them. */
  own: Settings;
  /** These are their values in our sessions. Rows are read under them. */
  exact: Settings;
  encoding: string;
  /** This is the search path, where the connection string puts schemas before the user's own. */
  searchPath?: string;
}

/**
 * Reads the source's own settings. Call it before the transaction begins, while the session still has those of its
 * database and role.
 */
export async function readOwnSettings(session: PostgresSession, firstSchemas?: string[]): Promise<OwnSettings> {
  const pinned: Settings = { ...VALUE_SETTINGS, transform_null_equals: 'off' };
  const names = Object.keys(pinned);
  const [[encoding, usersPath, hidden, ...values]] = await session.query(
    `SELECT getdatabaseencoding(), current_setting('search_path'),
      (SELECT string_agg(DISTINCT quote_ident(nspname), ', ') FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace
        WHERE nspname <> ALL (current_schemas(true))),
      ${names.map((name) => `current_setting('${name}')`).join(', ')}`,
  );
  const settings: OwnSettings = { own: {}, exact: {}, encoding: String(encoding) };
  if (firstSchemas)
    settings.searchPath = [...firstSchemas.map(quoter.quote), usersPath]
      .filter((part) => part && part !== '""')
      .join(', ');
  const path = settings.searchPath ?? usersPath;
  for (const [index, name] of names.entries()) {
    const value = String(values[index]);
    if (value === pinned[name] || HARMLESS[name]?.test(value)) continue;
    settings.own[name] = value;
    settings.exact[name] = name === 'DateStyle' ? SOURCE_DATE_STYLE.DateStyle : pinned[name];
  }
  if (hidden !== null) {
    settings.own.search_path = String(path);
    settings.exact.search_path = [path, hidden].filter(Boolean).join(', ');
  }
  return settings;
}
