import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';

/** A locale says how a database stores and sorts text. */
export interface Locale {
  encoding: string;
  collate: string;
  ctype: string;
  /** `c` stands for libc, `i` for ICU and `b` for the built-in provider. */
  provider: string;
  /** This names the locale of a provider other than libc. */
  name: string | null;
  rules: string | null;
}

/** This maps the names of server settings to their values. */
export type Settings = Record<string, string>;

/** This is what a database has outside its schemas. pg_dump leaves it out, but a copy's definitions rely on it. */
export interface DatabaseFacts {
  /** A name without a schema is looked up in these schemas. */
  searchPath: string[];
  locale: Locale;
  /** A new session has these values for `QUERY_SETTINGS`. */
  sessionSettings: Settings;
  /** These settings were made with ALTER DATABASE. Only the harmless ones come with their value. */
  ownSettings: { name: string; value: string | null }[];
}

/** These settings change what a query gives. */
export const QUERY_SETTINGS = ['TimeZone', 'DateStyle', 'IntervalStyle', 'default_text_search_config'];

const quoted = (names: string[]): string => names.map((name) => `'${name}'`).join(', ');
/** Any other setting may hold a secret, or the address of another server. */
const HARMLESS_SETTINGS = quoted([...QUERY_SETTINGS, 'search_path', 'standard_conforming_strings']);

/**
 * This expression gives the current database's `DatabaseFacts`. The locale's columns differ by version, so they are
 * read through JSON.
 */
export const DATABASE_FACTS = `(SELECT json_build_object(
  'searchPath', array_remove(current_schemas(false), 'pg_catalog'),
  'locale', json_build_object('encoding', pg_encoding_to_char(encoding), 'collate', datcollate, 'ctype', datctype,
    'provider', coalesce(fields ->> 'datlocprovider', 'c'),
    'name', coalesce(fields ->> 'datlocale', fields ->> 'daticulocale'), 'rules', fields ->> 'daticurules'),
  'sessionSettings', (SELECT json_object_agg(name, reset_val) FROM pg_settings WHERE name IN (${quoted(QUERY_SETTINGS)})),
  'ownSettings', ARRAY(SELECT json_build_object('name', name,
      'value', CASE WHEN name IN (${HARMLESS_SETTINGS}) THEN substr(setting, length(name) + 2) END)
    FROM pg_db_role_setting, unnest(setconfig) setting, split_part(setting, '=', 1) name
    WHERE setdatabase = d.oid AND setrole = 0 ORDER BY name))
  FROM pg_database d, to_json(d) fields WHERE datname = current_database())`;

export const DATABASE_KIND = 'DATABASE';

/** The facts travel among the definitions, so that a cache entry has them too. The statement does nothing. */
export function databaseDefinition(facts: DatabaseFacts): DdlStatement {
  return { phase: 'setup', kind: DATABASE_KIND, name: 'settings', sql: 'SELECT;', options: JSON.stringify(facts) };
}

/** Returns the facts about the source. Portable DDL and older cache entries have none. */
export function sourceDatabase(createPlan: CreatePlan | undefined): DatabaseFacts | undefined {
  const options = createPlan?.definitions.find(({ kind }) => kind === DATABASE_KIND)?.options;
  return options === undefined ? undefined : JSON.parse(options);
}
