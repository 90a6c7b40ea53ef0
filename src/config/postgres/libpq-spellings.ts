import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Pair } from '../keyword-form.js';
import { type Written, wrong } from '../option-rules.js';

type Options = Record<string, string>;

/** Each of these tables gives libpq's value for another tool's value, in lower case. */
const SERVER_TYPES: Options = {
  any: 'any',
  primary: 'read-write',
  master: 'read-write',
  secondary: 'read-only',
  slave: 'read-only',
  prefersecondary: 'prefer-standby',
  preferslave: 'prefer-standby',
  preferprimary: 'prefer-primary',
};
const BALANCING: Options = { true: 'random', false: 'disable' };
const SSL_VALUES: Options = {
  false: 'disable',
  0: 'disable',
  'no-verify': 'require',
  '{"rejectunauthorized":false}': 'require',
  '{"rejectunauthorized":true}': 'verify-full',
  disable: 'disable',
  allow: 'allow',
  prefer: 'prefer',
  require: 'require',
  'verify-ca': 'verify-ca',
  'verify-full': 'verify-full',
};
const RENAMED: Options = { channelbinding: 'channel_binding', requireauth: 'require_auth', 'ssl-mode': 'sslmode' };
const JDBC_FACTORIES = /^org\.postgresql\.ssl\.(NonValidating|DefaultJavaSSL|(?:jdbc4\.)?LibPQ)Factory$/;

function translate([name, value]: Pair, values: Options, written: Written): string {
  const key = value.toLowerCase().replaceAll(' ', '');
  if (Object.hasOwn(values, key)) return values[key];
  throw wrong(written, `the option "${name}" must be one of ${Object.keys(values).join(', ')}.`);
}

function fromJdbc({ targetservertype, loadbalancehosts, sslfactory, ...options }: Options, written: Written): Options {
  if (targetservertype !== undefined) {
    options.target_session_attrs = translate(['targetServerType', targetservertype], SERVER_TYPES, written);
  }
  if (loadbalancehosts !== undefined) {
    options.load_balance_hosts = translate(['loadBalanceHosts', loadbalancehosts], BALANCING, written);
  }
  const factory = sslfactory === undefined ? 'LibPQ' : JDBC_FACTORIES.exec(sslfactory)?.[1];
  if (!factory) throw wrong(written, 'the class in "sslfactory" cannot be run. Use sslmode and sslrootcert.');
  // To JDBC, ssl=true demands a checked certificate. To libpq, it demands only encryption.
  if (written.isJdbc && /^(true|)$/i.test(options.ssl ?? 'false')) {
    options.sslmode ??= factory === 'NonValidating' ? 'require' : 'verify-full';
  }
  if (factory === 'DefaultJavaSSL' && /^(require|verify-ca)$/.test(options.sslmode)) options.sslmode = 'verify-full';
  return options;
}

function hasClientKey({ sslkey }: Options): boolean {
  return Boolean(sslkey ?? process.env.PGSSLKEY) || existsSync(join(homedir(), '.postgresql', 'postgresql.key'));
}

function fromPrisma(given: Options, written: Written): Options {
  const { sslcert, ...options } = given;
  const { sslaccept } = options;
  if (sslaccept !== undefined && sslaccept !== 'strict' && sslaccept !== 'accept_invalid_certs') {
    throw wrong(written, 'the option "sslaccept" must be strict or accept_invalid_certs.');
  }
  if (sslaccept === 'strict' && options.sslmode !== 'disable') options.sslmode = 'verify-full';
  if (sslcert === undefined) return options;
  // Prisma's sslcert is the CA. libpq's is the client's certificate, which is of no use without its key.
  const isAuthority = sslaccept === undefined ? !hasClientKey(options) : options.sslkey === undefined;
  if (!isAuthority) return { ...options, sslcert };
  return sslaccept === 'accept_invalid_certs' ? options : { sslrootcert: sslcert, ...options };
}

/** Reads `ssl` as the drivers of Node and Python have it, and libpq's own older `requiressl`. */
function fromDrivers({ requiressl, ...options }: Options, written: Written): Options {
  const { ssl } = options;
  if (options.sslmode === 'no-verify') options.sslmode = 'require';
  if (/^(1|true)$/i.test(requiressl)) options.sslmode ??= 'require';
  // The engine reads these two values by itself, and JDBC's ssl=false leaves the choice open.
  const isSettled = ssl === undefined || /^(true|1)$/i.test(ssl) || (written.isJdbc && /^false$/i.test(ssl));
  if (!isSettled) options.sslmode ??= translate(['ssl', ssl], SSL_VALUES, written);
  return options;
}

/** Rewrites the options of JDBC, Prisma and other drivers into those of libpq that mean the same. */
export function inLibpqSpelling(given: Options, written: Written): Options {
  const renamed = Object.entries(given).map(([name, value]) => [
    Object.hasOwn(RENAMED, name) ? RENAMED[name] : name,
    value,
  ]);
  return fromPrisma(fromDrivers(fromJdbc(Object.fromEntries(renamed), written), written), written);
}
