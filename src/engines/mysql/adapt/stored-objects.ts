import type { Token } from '../../../codec/sql-lexer.js';
import { is, listAt, nameIn, splice } from '../../../codec/sql-tokens.js';
import type { DdlStatement } from '../../../model/ddl.js';
import { quote } from '../quoter.js';
import { adaptCollations, nearestCollation } from './collations.js';
import { TYPES_FOR_MYSQL } from './columns.js';
import { adaptExpressions } from './expressions.js';
import { type Rule, rewrite, standsAt, tokensOf } from './rewrite.js';
import type { Flavour, Target } from './server.js';

/** MySQL lacks these words of MariaDB's sql_mode, and their loss changes what a body does. */
const LOST_MODES = ['EMPTY_STRING_IS_NULL', 'SIMULTANEOUS_ASSIGNMENT'];

/**
 * These words can be dropped without a loss, and are listed under the server that gets the body. Some have no bearing on
 * a body, and some stand for others that are listed beside them. MariaDB's ONLY_FULL_GROUP_BY would refuse queries that
 * MySQL's allows.
 */
const IDLE_MODES: Record<Flavour, RegExp> = {
  mysql:
    /^(NO_AUTO_CREATE_USER|NO_(FIELD|KEY|TABLE)_OPTIONS|IGNORE_BAD_TABLE_OPTIONS|TIME_ROUND_FRACTIONAL|ANSI|POSTGRESQL|MSSQL|DB2|MAXDB|MYSQL\d+)$/,
  mariadb: /^(TIME_TRUNCATE_FRACTIONAL|ONLY_FULL_GROUP_BY|ANSI)$/,
};

/** Each server reserves these words, which the other one takes as names without quotes. */
const RESERVED: Record<Flavour, RegExp> = {
  mysql:
    /^(CUBE|CUME_DIST|(DENSE_|PERCENT_)?RANK|EMPTY|(FIRST|LAST|NTH)_VALUE|GROUPING|GROUPS|LAG|LATERAL|LEAD|LIBRARY|MANUAL|NTILE|PARALLEL|QUALIFY|SYSTEM|TABLESAMPLE)$/,
  mariadb: /^(OFFSET|PORTION|RETURNING)$/,
};

const MODE = /(?<=sql_mode = ')[^']*/;
const COLLATION = /(?<=collation_connection = ')[^']*/;

/** Returns the sql_mode that a view, routine or trigger was made under. */
export function sqlModeOf({ options }: DdlStatement): string | undefined {
  return MODE.exec(options ?? '')?.[0];
}

function adaptMode(mode: string, label: string, { server, report }: Target): string {
  const words = mode.split(',').filter((word) => !IDLE_MODES[server.flavour].test(word));
  const lost = words.filter((word) => LOST_MODES.includes(word));
  if (lost.length > 0) report(`the ${label} runs without ${lost.join(' and ')}`);
  return words.filter((word) => !lost.includes(word)).join(',');
}

/** Tells whether the word at a position is the type of a parameter, of a function's result or of a variable. */
function isDeclaredType(tokens: Token[], at: number, hasParameters: boolean): boolean {
  if (is(tokens[at + 1], '(')) return false;
  if (is(tokens[at - 1], 'RETURNS')) return true;
  if (hasParameters && at < listAt(tokens, 0).close) return is(tokens[at + 1], ',', ')');
  let before = at - 2;
  while (is(tokens[before], ',')) before -= 2;
  return is(tokens[before], 'DECLARE');
}

function withMysqlTypes(definition: DdlStatement, sql: string): string {
  const hasParameters = /FUNCTION|PROCEDURE/.test(definition.kind);
  const rule: Rule = (tokens, at) => {
    const text = tokens[at].kind === 'word' && TYPES_FOR_MYSQL.get(tokens[at].value);
    return text && isDeclaredType(tokens, at, hasParameters) ? { first: at, last: at, text } : undefined;
  };
  return rewrite(sql, rule, sqlModeOf(definition));
}

function withQuotedNames(sql: string, flavour: Flavour, sqlMode?: string): string {
  const rule: Rule = (tokens, at) => {
    const before = tokens[at - 1];
    const token = tokens[at];
    if (token.kind !== 'word' || !RESERVED[flavour].test(token.value) || is(before, '@', '.')) return undefined;
    const isCall = is(tokens[at + 1], '(') && !is(before, 'INTO');
    // These are ON EMPTY, LIMIT … OFFSET, and the RETURNING that follows a path in JSON_VALUE.
    const isKeyword =
      (is(token, 'EMPTY') && is(before, 'ON')) || is(tokens[at - 2], 'LIMIT') || before?.kind === 'string';
    return isCall || isKeyword ? undefined : { first: at, last: at, text: quote(nameIn(sql, token)) };
  };
  return rewrite(sql, rule, sqlMode);
}

/** A server with a binary log wants a function to say that it changes no data. Where that is true, this says it. */
function declaredAsReading(definition: DdlStatement, sql: string, { report }: Target): string {
  const tokens = tokensOf(sql, sqlModeOf(definition));
  const saysEnough = tokens.some(
    (token, at) =>
      (is(token, 'DETERMINISTIC') && !is(tokens[at - 1], 'NOT')) ||
      standsAt(tokens, at, 'NO', 'SQL') ||
      standsAt(tokens, at, 'READS', 'SQL'),
  );
  const mayWrite = tokens.some(
    (token, at) =>
      is(token, 'MODIFIES', 'UPDATE', 'DELETE', 'CALL') || (is(token, 'INSERT', 'REPLACE') && !is(tokens[at + 1], '(')),
  );
  // SHOW CREATE FUNCTION ends the line after the type of the result, and lists the characteristics below it.
  const lineEnd = sql.indexOf('\n', tokens[listAt(tokens, 0).close]?.end);
  if (saysEnough || mayWrite || lineEnd < 0) return sql;
  report(`the function ${definition.name} says READS SQL DATA, which the binary log demands`);
  return splice(sql, [{ start: lineEnd, end: lineEnd, text: '\n    READS SQL DATA' }]);
}

/** MySQL does not print its own default collation for a function's result, and MariaDB's default is another one. */
function withResultCollation({ kind, sql, flavour }: DdlStatement, wanted: Flavour): string {
  if (kind !== 'FUNCTION' || flavour !== 'mysql' || wanted === 'mysql') return sql;
  return sql.replace(/\) RETURNS [^\n]* CHARSET utf8mb4(?=\n)/, '$& COLLATE utf8mb4_0900_ai_ci');
}

/** Returns a view, routine, trigger or sequence as the server can have it, or undefined if it cannot. */
export function adaptStoredObject(definition: DdlStatement, target: Target): DdlStatement | undefined {
  const { server, report } = target;
  const { kind, name, flavour } = definition;
  const label = `${kind.toLowerCase()} ${name}`;
  const mode = sqlModeOf(definition);
  if (server.flavour === 'mysql' && (/^(SEQUENCE|PACKAGE)/.test(kind) || mode?.includes('ORACLE'))) {
    if (kind !== 'SEQUENCE SET') report(`the ${label} is left out`);
    return undefined;
  }
  let sql = adaptCollations(withResultCollation(definition, server.flavour), target, mode);
  let options = definition.options?.replace(COLLATION, (collation) => nearestCollation(collation, target));
  // An old cache entry does not say where it is from, but only a mode that MySQL lacks can stop it there.
  const isForeign = flavour ? flavour !== server.flavour : server.flavour === 'mysql';
  if (isForeign) {
    options = options?.replace(MODE, (words) => adaptMode(words, label, target));
    sql = withQuotedNames(adaptExpressions(sql, server.flavour, mode), server.flavour, mode);
    if (server.flavour === 'mysql') sql = withMysqlTypes(definition, sql);
  }
  if (kind === 'FUNCTION' && server.distrustsFunctions) sql = declaredAsReading(definition, sql, target);
  return { ...definition, sql, options };
}
