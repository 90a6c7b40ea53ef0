import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { codeOf, messageOf, SubsetError } from '../../../model/errors.js';
import { MigrationWaitingError } from '../../../model/source.js';
import { type LibpqLogin, withLibpqLogin } from '../connection/libpq-login.js';
import { VALUE_SETTINGS } from '../quoter.js';

/** The snapshot's owner has the locks already, so a wait can only be for a migration that in turn waits for it. */
const SHARED_LOCK_SECONDS = 2;
const ADVICE = 'Or set "schema" to "portable" or "existing", which need no pg_dump.';

/** Returns the places where pg_dump may be. POSTGRES_PATH, a folder, rules out the others. */
function pgDumpPaths(): string[] {
  if (process.env.POSTGRES_PATH) return [join(process.env.POSTGRES_PATH, 'pg_dump')];
  const newestFirst = (root: string, pattern: RegExp): string[] =>
    (existsSync(root) ? readdirSync(root) : [])
      .filter((name) => pattern.test(name))
      .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
      .map((name) => join(root, name, 'bin', 'pg_dump'));
  const usual = [
    ...newestFirst('/usr/lib/postgresql', /^\d/),
    ...newestFirst('/usr', /^pgsql-/),
    ...newestFirst('/opt/homebrew/opt', /^(libpq|postgresql)/),
    ...newestFirst('/usr/local/opt', /^(libpq|postgresql)/),
    ...newestFirst('/Applications/Postgres.app/Contents/Versions', /^\d/),
  ];
  return ['pg_dump', ...usual];
}

/** pg_dump prints strings and constants by the session's settings, and its DDL is run under these. */
const PINNED = ['standard_conforming_strings', 'TimeZone', 'lc_monetary', 'bytea_output'] as const;
const PINNING_OPTIONS = PINNED.map((name) => `-c ${name}=${VALUE_SETTINGS[name]}`).join(' ');

function environmentFor(login: LibpqLogin): NodeJS.ProcessEnv {
  // This variable would override the pinned time zone.
  const { PGTZ, ...env } = login.env;
  return { ...env, LC_MESSAGES: 'C', LANGUAGE: 'C' };
}

interface Invocation {
  flags: string[];
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
}

/** Runs pg_dump under the pinned settings. Some proxies refuse or drop them, which matters only for backslashes. */
async function runPinned(program: string, { flags, env, signal }: Invocation): Promise<string> {
  const run = async (PGOPTIONS: string | undefined): Promise<string> => {
    const options = { env: { ...env, PGOPTIONS }, signal, maxBuffer: 2 ** 29 };
    const { stdout } = await promisify(execFile)(program, flags, options);
    return stdout;
  };
  const dump = await run(`${env.PGOPTIONS ?? ''} ${PINNING_OPTIONS}`).catch((error: unknown) => {
    if (!/unsupported startup parameter|command-line options/i.test(messageOf(error))) throw error;
    return run(env.PGOPTIONS);
  });
  const header = dump.slice(0, dump.indexOf('-- Name: '));
  if (header.includes('SET standard_conforming_strings = off') && dump.includes('\\\\')) {
    throw new Error(
      'standard_conforming_strings is off, and stays so on this connection. Give a direct one as schema_source.',
    );
  }
  return dump;
}

interface SchemaDumpOptions {
  /** This exported snapshot makes pg_dump see the schema that the rows are read under. */
  snapshot?: string;
  /** These are exact names, in quotes. A table's has its schema. */
  without: { schemas: string[]; tables: string[] };
  timeoutSeconds: number;
  signal: AbortSignal;
}

function flagsFor({ snapshot, without, timeoutSeconds }: SchemaDumpOptions, { demands }: LibpqLogin): string[] {
  const lockSeconds = snapshot ? Math.min(timeoutSeconds, SHARED_LOCK_SECONDS) : timeoutSeconds;
  const flags = [
    '--schema-only',
    '--no-owner',
    '--no-privileges',
    '--no-tablespaces',
    '--quote-all-identifiers',
    '--no-password',
    '--encoding=UTF8',
    `--lock-wait-timeout=${Math.ceil(lockSeconds * 1000)}`,
    // The chunks of TimescaleDB's hypertables are here, and pg_dump would take them for the user's tables.
    '--exclude-schema=_timescaledb_*',
    ...without.schemas.map((name) => `--exclude-schema=${name}`),
    ...without.tables.map((name) => `--exclude-table=${name}`),
    // Without keepalives, a server that vanishes is noticed only after two hours. PGDATABASE still gives the name.
    `--dbname=keepalives_idle=${Math.min(Math.ceil(timeoutSeconds), 3600)} keepalives_interval=1 keepalives_count=10 ${demands}`,
  ];
  if (snapshot) flags.push(`--snapshot=${snapshot}`);
  return flags;
}

/** Shortens pg_dump's complaint to one line, without the query that it quotes. */
function summarize(stderr: string): string {
  const lines = stderr.split('\n').filter((line) => !/query was/i.test(line));
  return lines.join(' ').slice(0, 600);
}

/** Uses the first pg_dump that is new enough for the server, and for the login's demands. */
async function dumpWith(login: LibpqLogin, options: SchemaDumpOptions): Promise<string> {
  const { timeoutSeconds, signal } = options;
  const flags = flagsFor(options, login);
  const env = { ...environmentFor(login), PGCONNECT_TIMEOUT: String(Math.ceil(timeoutSeconds)) };
  let problem = 'was not found in POSTGRES_PATH, PATH or the usual folders';
  for (const program of pgDumpPaths()) {
    try {
      return await runPinned(program, { flags, env, signal });
    } catch (error) {
      if (codeOf(error) === 'ENOENT') continue;
      const said = String(Reflect.get(Object(error), 'stderr') || messageOf(error)).trim();
      const reason = summarize(said);
      if (/invalid connection option/.test(said)) {
        problem = `is too old for an option of the connection (${reason})`;
        continue;
      }
      if (/query was: LOCK TABLE/i.test(said) && !/permission denied/.test(said)) {
        throw new MigrationWaitingError(
          `pg_dump could not lock the tables, as a migration is under way: ${reason} ${ADVICE}`,
        );
      }
      if (!/version mismatch/.test(said)) {
        throw new SubsetError(`pg_dump could not read the schema: ${reason} ${ADVICE}`);
      }
      problem = `is older than the server (${reason})`;
    }
  }
  throw new SubsetError(
    `pg_dump ${problem}. Install the server's version, or point POSTGRES_PATH at its folder. ${ADVICE}`,
  );
}

/** Returns the schema as pg_dump writes it, less owners and grants. */
export function dumpSchema(endpoint: ServerEndpoint, options: SchemaDumpOptions): Promise<string> {
  return withLibpqLogin(endpoint, (login) => dumpWith(login, options));
}
