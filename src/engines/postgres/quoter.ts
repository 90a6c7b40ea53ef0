import type { Quoter } from '../../model/engine.js';
import { textOf } from '../../model/values.js';
import { doubleQuote, singleQuote } from '../sql/dialect.js';

/** Under these settings every value's text is exact, and means the same on both sides. */
export const VALUE_SETTINGS = {
  DateStyle: 'ISO, YMD',
  IntervalStyle: 'postgres',
  TimeZone: 'UTC',
  extra_float_digits: '3',
  bytea_output: 'hex',
  client_encoding: 'UTF8',
  standard_conforming_strings: 'on',
  lc_monetary: 'C',
  xmloption: 'content',
  array_nulls: 'on',
};

/**
 * Quotes text for a session with standard_conforming_strings on. A carriage return is escaped, as editors and psql may
 * drop a raw one.
 */
export function quoteText(text: string): string {
  if (!text.includes('\r')) return singleQuote(text);
  return `E${singleQuote(text).replaceAll('\\', '\\\\').replaceAll('\r', '\\r')}`;
}

/** Quotes text for a statement that may run with standard_conforming_strings off. */
export function escapeText(text: string): string {
  return text.includes('\\') ? `E${singleQuote(text).replaceAll('\\', '\\\\')}` : singleQuote(text);
}

export const quoter: Quoter = {
  quote: doubleQuote,
  tableName: ({ schema, name }) => `${doubleQuote(schema)}.${doubleQuote(name)}`,
  literal(value, column) {
    if (value === null) return 'NULL';
    if (value instanceof Buffer) return `'\\x${value.toString('hex')}'`;
    const text = textOf(value);
    if (column?.type.kind === 'boolean') return text === 't' ? 'true' : 'false';
    const bare = column?.type.kind === 'integer' || column?.type.kind === 'decimal';
    return bare && /^-?\d+(\.\d+)?$/.test(text) ? text : quoteText(text);
  },
};

/** Wraps PL/pgSQL in a DO statement, quoted with a tag that the code does not hold. */
export function doBlock(code: string): string {
  let tag = '$subset$';
  for (let attempt = 1; code.includes(tag); attempt++) tag = `$subset${attempt}$`;
  return `DO ${tag}\n${code}\n${tag}`;
}

export function textArray(items: readonly string[]): string {
  return `ARRAY[${items.map(quoteText).join(', ')}]::text[]`;
}

/**
 * Sets the user's own search path, followed by the schemas of extensions. Without those, `=` on a type such as citext
 * would silently be the one for plain text.
 */
function searchPathSetting(own: string): string {
  return `set_config('search_path', concat_ws(', ', nullif(${own}, ''),
  (SELECT string_agg(DISTINCT extnamespace::regnamespace::text, ', ') FROM pg_extension
    WHERE extnamespace <> 'pg_catalog'::regnamespace)), true) FROM pg_settings WHERE name = 'search_path'`;
}

/** This form is for scripts, as it prints no result. */
export const SET_SEARCH_PATH = doBlock(`BEGIN PERFORM ${searchPathSetting('reset_val')}; END`);

/** This form needs no PL/pgSQL. `path` takes the place of the user's own. */
export function selectSearchPath(path?: string): string {
  return `SELECT ${searchPathSetting(path === undefined ? 'reset_val' : quoteText(path))}`;
}
