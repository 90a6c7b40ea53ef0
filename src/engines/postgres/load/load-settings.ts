import { type DatabaseFacts, QUERY_SETTINGS, type Settings } from '../native/database-facts.js';
import { doBlock, quoter, quoteText, SET_SEARCH_PATH, VALUE_SETTINGS } from '../quoter.js';

/** DDL and rows are written under these settings, beside those that keep values exact. */
export const WRITE_SETTINGS = {
  check_function_bodies: 'off',
  client_min_messages: 'warning',
  default_table_access_method: 'heap',
};

/** Under this, the server prints each name with its schema. */
export const NO_SEARCH_PATH = "SET LOCAL search_path = ''";

function setPath(parts: string[]): string {
  const path = `concat_ws(', ', ${parts.map((part) => `nullif(${part}, '')`).join(', ')})`;
  return `${SET_SEARCH_PATH};\n${doBlock(`BEGIN PERFORM set_config('search_path', ${path}, true); END`)};`;
}

const OWN_PATH = "current_setting('search_path')";
const pathOf = (source: DatabaseFacts | undefined): string =>
  quoteText((source?.searchPath ?? []).map(quoter.quote).join(', '));

/**
 * Sets the search path for DDL and rows. pg_dump gives every name its schema, but the body of a function that a check
 * or an index calls may rely on the source's path. The built-in names come first, as pg_dump expects.
 */
export function loadSearchPath(source: DatabaseFacts | undefined): string {
  return setPath(["'pg_catalog'", pathOf(source), OWN_PATH]);
}

/**
 * Sets the search path for `pre_constraint_sql` and `post_subset_sql`, in which the destination's own names come first.
 */
export function userSearchPath(source: DatabaseFacts | undefined): string {
  return setPath([OWN_PATH, pathOf(source)]);
}

/** Switches to the time zone, date order and so on that are `preferred`, or else to the destination's own. */
export function localSettings(preferred: Settings = {}): string {
  const own = QUERY_SETTINGS.map((name) => `SET LOCAL ${name} TO DEFAULT;`).join(' ');
  const wanted = Object.entries(preferred).filter(([name]) => QUERY_SETTINGS.includes(name));
  // This server may not know another's time zone.
  const attempts = wanted.map(
    ([name, value]) => `BEGIN PERFORM set_config(${quoteText(name)}, ${quoteText(value)}, true);
  EXCEPTION WHEN invalid_parameter_value OR undefined_object THEN NULL; END;`,
  );
  return `${own}\n${doBlock(`BEGIN\n${attempts.join('\n')}\nEND`)};`;
}

/** These statements switch back from `localSettings`. */
export const EXACT_SETTINGS = Object.entries(VALUE_SETTINGS)
  .filter(([name]) => QUERY_SETTINGS.includes(name))
  .map(([name, value]) => `SET LOCAL ${name} = ${quoteText(value)};`)
  .join(' ');
