import type { Schema } from '../../../model/schema.js';
import type { MysqlSession } from '../session.js';

export type Flavour = NonNullable<Schema['flavour']>;

/** This says what the server that is to run some DDL can do. */
export interface Server {
  flavour: Flavour;
  hasCollation(name: string): boolean;
  hasVectors: boolean;
  /** Its binary log makes it refuse a function that does not say whether it changes data. */
  distrustsFunctions: boolean;
}

/** This is the server that DDL is adapted to, and the way to say what could not stay as it was. */
export interface Target {
  server: Server;
  report(change: string): void;
}

/** Returns the one warning that lists what could not stay as it was. */
export function describeChanges(flavour: Flavour, changes: Iterable<string>): string {
  return `Changed for this ${flavour === 'mysql' ? 'MySQL' : 'MariaDB'} server: ${[...changes].join('; ')}.`;
}

/**
 * A script cannot ask, so it assumes these of a server whose flavour is not the source's: MySQL 8 and MariaDB 10.11.
 */
export const USUAL_SERVERS: Record<Flavour, Server> = {
  mysql: {
    flavour: 'mysql',
    hasCollation: (name) => !/nopad|uca1400|_w2$|_mysql561_|_myanmar_|_croatian_mysql/.test(name),
    hasVectors: false,
    distrustsFunctions: true,
  },
  mariadb: {
    flavour: 'mariadb',
    hasCollation: (name) => !/_0900_|^gb18030|_tolower_/.test(name),
    hasVectors: false,
    distrustsFunctions: false,
  },
};

export async function readServer(session: MysqlSession): Promise<Server> {
  const [[version, distrustsFunctions]] = await session.query(
    'SELECT @@version, @@log_bin AND NOT @@log_bin_trust_function_creators',
  );
  const rows = await session.query(
    'SELECT collation_name, character_set_name FROM information_schema.collation_character_set_applicability',
  );
  // MariaDB lists a collation that serves several character sets without the name of the set in front.
  const collations = new Set(rows.flatMap(([name, charset]) => [String(name), `${charset}_${name}`]));
  const [major, minor] = String(version).split('.').map(Number);
  return {
    flavour: session.flavour,
    hasCollation: (name) => collations.has(name) || collations.has(name.replace(/^utf8_/, 'utf8mb3_')),
    hasVectors: session.mariadb ? major * 100 + minor >= 1107 : major >= 9,
    distrustsFunctions: distrustsFunctions === '1',
  };
}
