import { readdirSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** MySQL's client reads the first two groups, and MariaDB's reads them all. */
const CLIENT_GROUPS = ['client', 'mysql', 'client-server', 'client-mariadb', 'mariadb-client'];
const MAX_INCLUDE_DEPTH = 10;
const WRITABLE_BY_ALL = 0o002;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b', s: ' ', '"': '"', "'": "'", '\\': '\\' };

/** This is what `~/.my.cnf`, with the files that it includes, says to the mysql client. */
export interface OptionFile {
  /** The last mention of an option wins. One without `=` has no value. */
  options: Map<string, string | undefined>;
  /** These are all the files that were looked at. */
  paths: string[];
  warnings: string[];
}

/** A `#` starts a comment anywhere but within quotes. */
function withoutComment(line: string): string {
  let quote: string | undefined;
  for (let index = 0; index < line.length; index++) {
    const character = line[index];
    if (quote === undefined) {
      if (character === '#') return line.slice(0, index);
      if (character === '"' || character === "'") quote = character;
    } else if (character === '\\') {
      index++;
    } else if (character === quote) {
      quote = undefined;
    }
  }
  return line;
}

function parseValue(written: string): string {
  const unquoted = written.trim().replace(/^(["'])(.*)\1$/s, '$2');
  return unquoted.replace(/\\(.)/gs, (escaped, letter: string) => ESCAPES[letter] ?? escaped);
}

function filesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => name.endsWith('.cnf'));
    return names.sort().map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** As in the client, a file that cannot be read, or that anyone could have written, counts as empty. */
function linesOf(path: string, found: OptionFile): string[] {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return [];
    if (process.platform === 'win32' || (stats.mode & WRITABLE_BY_ALL) === 0) {
      return readFileSync(path, 'utf8').split('\n');
    }
    found.warnings.push(`${path} is not read, as anyone may write to it. Run chmod 600 on it.`);
    return [];
  } catch {
    return [];
  }
}

function readInto(found: OptionFile, path: string, parents: string[]): void {
  if (parents.length > MAX_INCLUDE_DEPTH || parents.includes(path)) return;
  found.paths.push(path);
  let group = '';
  for (const untrimmed of linesOf(path, found)) {
    const line = untrimmed.trim();
    const [, directive, target] = /^!\s*(include|includedir)\s+(.+)$/.exec(line) ?? [];
    if (directive !== undefined) {
      const included = directive === 'include' ? [target] : filesIn(target);
      for (const other of included) readInto(found, other, [...parents, path]);
    } else if (line.startsWith('[')) {
      group = line.slice(1, line.indexOf(']')).trim().toLowerCase();
    } else if (CLIENT_GROUPS.includes(group)) {
      const [, name, value] = /^(?:loose[-_])?([\w-]+)\s*(?:=(.*))?$/s.exec(withoutComment(line)) ?? [];
      if (name === undefined) continue;
      found.options.set(name.replaceAll('_', '-'), value === undefined ? undefined : parseValue(value));
    }
  }
}

/** Reads `~/.my.cnf` by the rules of the mysql client. */
export function readOptionFile(): OptionFile {
  const found: OptionFile = { options: new Map(), paths: [], warnings: [] };
  readInto(found, join(homedir(), '.my.cnf'), []);
  return found;
}
