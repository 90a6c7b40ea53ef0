import type { DatabaseFacts, Locale, Settings } from '../native/database-facts.js';
import { doBlock, quoteText } from '../quoter.js';

/** Systems write one locale in several ways, such as en_US.UTF-8 and en_US.utf8. */
function normalized(name: string | null): string {
  return (name ?? '')
    .toLowerCase()
    .replace(/-/g, '')
    .replace(/^posix$/, 'c');
}

/** Returns the parts of a locale that decide how text sorts and changes case. */
function behaviourOf({ provider, name, rules, collate, ctype }: Locale): string {
  if (provider === 'c') return `${normalized(collate)} ${normalized(ctype)}`;
  return `${provider} ${normalized(name)} ${rules}`;
}

export function isSameLocale(a: Locale, b: Locale): boolean {
  return a.encoding === b.encoding && behaviourOf(a) === behaviourOf(b);
}

export function describeLocale({ encoding, provider, name, collate, ctype }: Locale): string {
  if (provider !== 'c') return `encoding ${encoding} and the ${provider === 'i' ? 'ICU' : 'built-in'} locale ${name}`;
  return `encoding ${encoding} and collation ${collate}${ctype === collate ? '' : ` (LC_CTYPE ${ctype})`}`;
}

/** Returns the options of CREATE DATABASE that give a locale. */
export function localeOptions({ encoding, collate, ctype, provider, name, rules }: Locale, version: number): string {
  const options = [
    'TEMPLATE template0',
    `ENCODING ${quoteText(encoding)}`,
    `LC_COLLATE ${quoteText(collate)}`,
    `LC_CTYPE ${quoteText(ctype)}`,
  ];
  if (provider === 'i') options.push(`LOCALE_PROVIDER icu ICU_LOCALE ${quoteText(name ?? '')}`);
  else if (provider === 'b') options.push(`LOCALE_PROVIDER builtin BUILTIN_LOCALE ${quoteText(name ?? '')}`);
  else if (version >= 150000) options.push('LOCALE_PROVIDER libc');
  if (rules !== null) options.push(`ICU_RULES ${quoteText(rules)}`);
  return options.join(' ');
}

/** Returns a statement that gives the current database a setting, or warns that it cannot. */
function alterDatabase(name: string, value: string): string {
  const setting = quoteText(name);
  const text = quoteText(value);
  // Only FROM CURRENT takes a list, such as a search path, as one text.
  return doBlock(`DECLARE own text := current_setting(${setting});
BEGIN
  PERFORM set_config(${setting}, ${text}, true);
  EXECUTE format('ALTER DATABASE %I SET %I FROM CURRENT', current_database(), ${setting});
  PERFORM set_config(${setting}, own, true);
EXCEPTION WHEN OTHERS THEN RAISE WARNING 'Left out the database''s setting %: %', ${setting}, SQLERRM;
END`);
}

export function setOnDatabase(settings: Settings): string[] {
  return Object.entries(settings).map(([name, value]) => alterDatabase(name, value));
}

/** Returns those of a database's own settings that are safe to copy. */
export function harmlessSettings({ ownSettings }: DatabaseFacts): Settings {
  const settings: Settings = {};
  for (const { name, value } of ownSettings) {
    if (value !== null) settings[name] = value;
  }
  return settings;
}

/** Returns the source database's own settings that the destination lacks, or is known to have another value for. */
export function missingSettings(source: DatabaseFacts, destination: DatabaseFacts): DatabaseFacts['ownSettings'] {
  return source.ownSettings.filter(
    ({ name, value }) => !destination.ownSettings.some((own) => own.name === name && own.value === value),
  );
}
