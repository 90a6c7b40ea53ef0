import { SSL_MODES, type SslMode, sslModeNamed } from '../../model/ssl-mode.js';
import { isRecord } from '../mistakes.js';
import { type GivenOptions, switchOf } from './given-options.js';

/** An option demands a mode. `UNCHECKED` is `REQUIRED`, and also says that a CA file is not to be held against it. */
type Demand = SslMode | 'UNCHECKED' | undefined;

const PRISMA_DEMANDS = new Map<string, Demand>([
  ['strict', 'VERIFY_IDENTITY'],
  ['accept_invalid_certs', 'UNCHECKED'],
]);
const GO_DEMANDS = new Map<string, Demand>([
  ['true', 'VERIFY_IDENTITY'],
  ['false', 'DISABLED'],
  ['skip-verify', 'UNCHECKED'],
  ['preferred', 'PREFERRED'],
]);
const SSL_OBJECT_FILES = ['ca', 'cert', 'key'];
const SSL_OBJECT_KEYS = [...SSL_OBJECT_FILES, 'rejectUnauthorized', 'verifyIdentity', 'minVersion'];

function settleFiles(given: GivenOptions): Demand {
  const { rest } = given;
  const takePath = (name: string): string | undefined => {
    const value = rest[name];
    delete rest[name];
    return value ? given.pathOf(value, name) : undefined;
  };
  const trustsSystem = rest.sslrootcert === 'system';
  if (trustsSystem) delete rest.sslrootcert;
  given.put('ssl-key', takePath('sslkey'));
  // Rails' `sslcert` is the client's certificate, and comes with a key. Prisma's is the authority's.
  given.put(rest['ssl-key'] ? 'ssl-cert' : 'ssl-ca', takePath('sslcert'));
  for (const name of ['sslca', 'sslrootcert', 'serversslcert']) given.put('ssl-ca', takePath(name));
  given.put('ssl-capath', given.takePath('ssl-capath'));
  given.put('ssl-cipher', given.take('ssl-cipher'));
  given.put('tls-version', given.take('tls-version', 'tlsVersions', 'enabledTLSProtocols', 'enabledSslProtocolSuites'));
  return trustsSystem ? 'VERIFY_IDENTITY' : undefined;
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Reads mysql2's `ssl={…}`, which checks the certificate unless it is told not to. */
function sslObjectDemand(text: string, given: GivenOptions): Demand {
  const object = parseObject(text);
  if (!object || Object.keys(object).some((key) => !SSL_OBJECT_KEYS.includes(key))) {
    const forms = `true, false, or JSON with ${SSL_OBJECT_KEYS.join(', ')}`;
    throw given.wrong('ssl', `must be ${forms}. Or write ssl-mode=VERIFY_IDENTITY, and name a CA file with ssl-ca.`);
  }
  for (const key of SSL_OBJECT_FILES) {
    if (object[key]) given.put(`ssl-${key}`, given.pathOf(String(object[key]), `ssl.${key}`));
  }
  if (object.minVersion === 'TLSv1.3') given.put('tls-version', object.minVersion);
  if (object.rejectUnauthorized === false) return 'UNCHECKED';
  return object.verifyIdentity ? 'VERIFY_IDENTITY' : 'VERIFY_CA';
}

function sslDemand(given: GivenOptions): Demand {
  // The engine reads these two as they are.
  if (/^(true|1)$/.test(given.rest.ssl)) return undefined;
  const value = given.take('ssl');
  if (value === undefined) return undefined;
  const isOn = switchOf(value);
  if (isOn === undefined) return sslObjectDemand(value, given);
  return isOn ? 'REQUIRED' : 'DISABLED';
}

function wordDemand(given: GivenOptions, name: string, demands: Map<string, Demand>): Demand {
  const word = given.take(name);
  if (word === undefined) return undefined;
  const demand = demands.get(String(switchOf(word) ?? word.toLowerCase()));
  if (!demand) throw given.wrong(name, `must be one of ${[...demands.keys()].join(', ')}. Name a CA file with ssl-ca.`);
  return demand;
}

/** Reads the switches of PyMySQL, SQLAlchemy, Rails and MariaDB's client. */
function switchDemands(given: GivenOptions): Demand[] {
  const checksCertificate = given.takeSwitch('ssl_verify_cert');
  const checksHost = given.takeSwitch('ssl_verify_identity', 'ssl_check_hostname');
  return [
    checksCertificate ? 'VERIFY_CA' : undefined,
    checksCertificate === false ? 'UNCHECKED' : undefined,
    checksHost ? 'VERIFY_IDENTITY' : undefined,
    given.takeSwitch('ssl-verify-server-cert', 'sslverify') ? 'VERIFY_IDENTITY' : undefined,
    given.takeSwitch('ssl_disabled', 'skip-ssl') ? 'DISABLED' : undefined,
  ];
}

/** Reads the switches that came before `sslMode` in both Connector/Js. MariaDB's checks everything by default. */
function jdbcDemand(given: GivenOptions): Demand {
  const uses = given.takeSwitch('useSSL');
  const requires = given.takeSwitch('requireSSL');
  const verifies = given.takeSwitch('verifyServerCertificate');
  const trusts = given.takeSwitch('trustServerCertificate');
  const skipsHost = given.takeSwitch('disableSslHostnameVerification');
  const { scheme, isJdbc } = given.written;
  if (uses === false) return 'DISABLED';
  if (verifies) return 'VERIFY_CA';
  if (!uses && !requires) return undefined;
  if (trusts || verifies === false) return 'UNCHECKED';
  if (scheme === 'mariadb' || trusts === false) return skipsHost ? 'VERIFY_CA' : 'VERIFY_IDENTITY';
  return requires || !isJdbc ? 'REQUIRED' : 'PREFERRED';
}

/** Returns the mode that meets every demand. */
function strictest(demands: Demand[], given: GivenOptions): SslMode | undefined {
  const modes = demands.map((demand) => (demand === 'UNCHECKED' ? 'REQUIRED' : demand));
  const mode = SSL_MODES.findLast((known) => modes.includes(known));
  if (modes.includes('DISABLED')) {
    if (demands.every((demand) => demand === 'DISABLED' || demand === 'UNCHECKED' || !demand)) return 'DISABLED';
    throw given.wrong('ssl-mode', 'cannot be told, as one option turns TLS off and another asks for it. Keep one.');
  }
  return mode;
}

/** A CA file is there to be checked against, unless an option has settled how much is checked. */
function fitToAuthority(mode: SslMode | undefined, hasCa: boolean, leavesCheckOpen: boolean): SslMode | undefined {
  // A public authority vouches for anyone's server, so without a CA file only the host's name makes a check.
  if (!hasCa) return mode === 'VERIFY_CA' ? 'VERIFY_IDENTITY' : mode;
  return leavesCheckOpen && (mode === 'PREFERRED' || mode === 'REQUIRED') ? 'VERIFY_CA' : mode;
}

/** Rewrites every tool's options for TLS into `ssl-mode` and the mysql client's other options. */
export function settleTls(given: GivenOptions): void {
  const { rest } = given;
  const word = rest['ssl-mode'] ?? rest.sslmode;
  const legacy = jdbcDemand(given);
  const demands = [
    settleFiles(given),
    sslDemand(given),
    wordDemand(given, 'sslaccept', PRISMA_DEMANDS),
    wordDemand(given, 'tls', GO_DEMANDS),
    ...switchDemands(given),
    rest['ssl-mode'] && rest.sslmode ? sslModeNamed(rest.sslmode) : undefined,
    // Connector/J lets `sslMode` overrule its older switches.
    given.written.isJdbc && word !== undefined ? undefined : legacy,
  ];
  if (demands.every((demand) => demand === undefined)) return;

  const named = word === undefined ? undefined : sslModeNamed(word);
  const demanded = strictest([...demands, named, rest.ssl ? 'REQUIRED' : undefined], given);
  const leavesCheckOpen = named === undefined && !demands.includes('UNCHECKED');
  const mode = fitToAuthority(demanded, Boolean(rest['ssl-ca'] || rest['ssl-capath']), leavesCheckOpen);
  delete rest.sslmode;
  delete rest['ssl-mode'];
  given.put('ssl-mode', mode);
}
