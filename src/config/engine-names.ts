import type { EngineName } from '../model/schema.js';

/** These are the names that users write for each engine: as a URL's scheme, in `db_type` and after `--dialect`. */
const WRITTEN_NAMES: Record<EngineName, string[]> = {
  postgres: ['postgres', 'postgresql'],
  mysql: ['mysql', 'mariadb'],
  sqlite: ['sqlite'],
};

const ENGINE_NAMES = Object.keys(WRITTEN_NAMES) as EngineName[];

/** This lists the engines for help texts and messages: "postgres, mysql or sqlite". */
export const ENGINE_CHOICES = `${ENGINE_NAMES.slice(0, -1).join(', ')} or ${ENGINE_NAMES.at(-1)}`;

/** Returns the engine that a user's word stands for, in any case, or undefined if there is none. */
export function engineNamed(written: string): EngineName | undefined {
  return ENGINE_NAMES.find((engine) => WRITTEN_NAMES[engine].includes(written.toLowerCase()));
}

/** Rails names a URL's scheme after its adapter, and PHP's libraries after their driver. */
const ADAPTERS = new Map<string, EngineName>([
  ['postgis', 'postgres'],
  ['pgsql', 'postgres'],
  ['mysql2', 'mysql'],
  ['trilogy', 'mysql'],
  ['sqlite3', 'sqlite'],
]);

/** Returns the engine that a URL's scheme stands for, or undefined if there is none. */
export function engineOfScheme(scheme: string): EngineName | undefined {
  return engineNamed(scheme) ?? ADAPTERS.get(scheme.toLowerCase());
}
