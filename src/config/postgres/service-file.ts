import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../../model/errors.js';
import { type Origin, wrong } from '../option-rules.js';

/** libpq's folder is fixed when it is built. These are the ones of Debian, Red Hat and Homebrew. */
const SYSTEM_FOLDERS = ['/etc/postgresql-common', '/etc/sysconfig/pgsql', '/etc', '/opt/homebrew/etc/postgresql'];

/** Lists the service files in the order of search. One that PGSERVICEFILE names has to exist. */
function serviceFiles(): string[] {
  const { PGSERVICEFILE, PGSYSCONFDIR } = process.env;
  const system = (PGSYSCONFDIR ? [PGSYSCONFDIR] : SYSTEM_FOLDERS).map((folder) => join(folder, 'pg_service.conf'));
  if (PGSERVICEFILE) return [PGSERVICEFILE, ...system.filter(existsSync)];
  return [join(homedir(), '.pg_service.conf'), ...system].filter(existsSync);
}

function linesOf(path: string, origin: Origin): string[] {
  try {
    const lines = readFileSync(path, 'utf8').split('\n');
    return lines.map((line) => line.trim());
  } catch (error) {
    throw wrong(origin, `cannot read the service file ${path} (${codeOf(error)}).`);
  }
}

function sectionIn(path: string, service: string, origin: Origin): Record<string, string> | undefined {
  const lines = linesOf(path, origin);
  const heading = lines.findIndex((line) => line.startsWith(`[${service}]`));
  if (heading < 0) return undefined;
  const settings = new Map<string, string>();
  for (let at = heading + 1; at < lines.length && !lines[at].startsWith('['); at++) {
    if (lines[at] === '' || lines[at].startsWith('#')) continue;
    const [, name, value] = /^(\w+)=(.*)$/s.exec(lines[at]) ?? [];
    if (name === undefined || name === 'service') {
      throw wrong(origin, `line ${at + 1} of ${path} must be keyword=value, and cannot name a service or LDAP.`);
    }
    // In a service file, libpq keeps the first of two values.
    if (!settings.has(name)) settings.set(name, value);
  }
  return Object.fromEntries(settings);
}

/** Returns a service's settings, from the first of libpq's service files that defines it. */
export function readService(service: string, origin: Origin): Record<string, string> {
  const files = serviceFiles();
  for (const path of files) {
    const settings = sectionIn(path, service, origin);
    if (settings) return settings;
  }
  const searched = files.join(' or ') || '~/.pg_service.conf';
  throw wrong(origin, `the service "${service}" is not defined in ${searched}. PGSERVICEFILE can name another file.`);
}
