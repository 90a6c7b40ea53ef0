import { is, textIn } from '../../../codec/sql-tokens.js';
import type { Table } from '../../../model/schema.js';
import type { TableTarget } from './indexes.js';
import { type Rule, rewrite, standsAt, tokensOf } from './rewrite.js';
import type { Flavour } from './server.js';

const SHARED_ENGINES = ['INNODB', 'MYISAM', 'MEMORY', 'CSV', 'ARCHIVE', 'BLACKHOLE'];

/** These options of the form `NAME=value` are listed under the server that lacks them. */
const LACKED: Record<Flavour, string[]> = {
  mysql: ['PAGE_CHECKSUM', 'TRANSACTIONAL', 'SEQUENCE'],
  mariadb: ['COMPRESSION', 'ENCRYPTION', 'SECONDARY_ENGINE', 'SECONDARY_LOAD'],
};

/** Returns the options without the table's partitioning, which always comes last. */
export function withoutPartitioning(options: string): string {
  const start = tokensOf(options).find(
    (token) => is(token, 'PARTITION') || (token.kind === 'comment' && /^\/\*!\d+ PARTITION/.test(token.value)),
  )?.start;
  return options.slice(0, start).trimEnd();
}

/** MySQL partitions only InnoDB tables, and has no partition for history or for values that no list holds. */
function mysqlCanPartition(options: string): boolean {
  const hasOtherEngine = /^ENGINE=(MyISAM|MEMORY|CSV|ARCHIVE|BLACKHOLE)\b/.test(options);
  return !hasOtherEngine && !/PARTITION BY SYSTEM_TIME|PARTITION `[^`]+` DEFAULT\b/.test(options);
}

/** Only MyISAM, like Aria, can count within each value of the columns that come first in a key. */
function engineFor({ columns, primaryKey, indexes }: Table): string {
  const counter = columns.find((column) => column.autoIncrement && column.default === undefined);
  const leading = [primaryKey[0], ...indexes.map((index) => index.columns[0])];
  return counter && !leading.includes(counter.name) ? 'MyISAM' : 'InnoDB';
}

/** Rewrites what follows the items of the other flavour's CREATE TABLE. */
export function adaptTableOptions(given: string, { server, table, report }: TableTarget): string {
  const leaveOut = (what: string): void => report(`${what} of ${table.id} is left out`);
  let options = given;
  if (table.partitioning && server.flavour === 'mysql' && !mysqlCanPartition(options)) {
    leaveOut('the partitioning');
    options = withoutPartitioning(options);
  }
  let changesEngine = false;
  const rule: Rule = (tokens, at) => {
    const [token, , value] = tokens.slice(at, at + 3);
    const removal = { first: at, last: at + 2, text: '' };
    if (standsAt(tokens, at, 'WITH', 'SYSTEM', 'VERSIONING') && server.flavour === 'mysql') {
      leaveOut('the system versioning');
      return removal;
    }
    // MariaDB passes over these comments by itself.
    const hidden = token.kind === 'comment' && /^\/\*!8\d+ (ENCRYPTION='Y'|\w+_(SIZE|ATTRIBUTE))/.exec(token.value);
    if (hidden && server.flavour === 'mariadb') leaveOut(hidden[1]);
    if (!is(tokens[at + 1], '=')) return undefined;
    if (is(token, 'ENGINE') && !SHARED_ENGINES.includes(value.value)) {
      changesEngine = true;
      const engine = engineFor(table);
      report(`${table.id} uses ${engine}, not ${textIn(options, [value])}`);
      return { first: at + 2, last: at + 2, text: engine };
    }
    if (is(token, 'ROW_FORMAT') && (changesEngine || is(value, 'PAGE'))) return removal;
    // MariaDB prints the options that a storage engine defines for itself under quoted names.
    const isEngineOption = token.kind === 'name' && server.flavour === 'mysql';
    if (!isEngineOption && !is(token, ...LACKED[server.flavour])) return undefined;
    leaveOut(`the option ${token.value}`);
    return removal;
  };
  return rewrite(options, rule);
}
