import type { Token } from '../../../codec/sql-lexer.js';
import { is, listAt, splice, textIn } from '../../../codec/sql-tokens.js';
import type { Column } from '../../../model/schema.js';
import { isLarge } from '../ddl/key-size.js';
import { expressionQuoter } from '../quoter.js';
import { findKeyword, type Rule, rewrite, standsAt, tokensOf } from './rewrite.js';
import type { Target } from './server.js';

/** This maps each of MariaDB's own types to the MySQL type that holds its text. */
export const TYPES_FOR_MYSQL = new Map([
  ['UUID', 'char(36) CHARACTER SET ascii'],
  ['INET4', 'varchar(15) CHARACTER SET ascii'],
  ['INET6', 'varchar(45) CHARACTER SET ascii'],
]);

/** This is a column of a table, and the server that it is adapted to. `where` is its name in a report. */
export interface ColumnTarget extends Target {
  column: Column;
  where: string;
}

interface Clause {
  /** This is the clause's expression or value. */
  tokens: Token[];
  text: string;
  /** Returns the column's item with other text in the place of the whole clause. */
  replace(text: string): string;
}

function clauseOf(item: string, tokens: Token[], span: { keyword: number; first: number; last: number }): Clause {
  const own = tokens.slice(span.first, span.last + 1);
  const edit = { start: tokens[span.keyword - 1].end, end: tokens[span.last].end };
  return {
    tokens: own,
    text: textIn(item, own),
    replace: (text) => splice(item, [{ ...edit, text: text && ` ${text}` }]),
  };
}

/** Finds a column's DEFAULT, CHECK or GENERATED clause, in the form in which SHOW CREATE TABLE prints it. */
export function findClause(item: string, word: 'DEFAULT' | 'CHECK' | 'GENERATED'): Clause | undefined {
  const tokens = tokensOf(item);
  const keyword = findKeyword(tokens, word);
  if (keyword < 0) return undefined;
  const first = keyword + (word === 'GENERATED' ? 3 : 1);
  let last = first;
  if (is(tokens[first], '(') || is(tokens[first + 1], '(')) {
    last = listAt(tokens, first).close;
  } else {
    const isIntroducer = tokens[first].kind === 'word' && tokens[first].value.startsWith('_');
    if (isIntroducer) last++;
    if (is(tokens[last], '-', 'B', 'X', 'ROW')) last++;
  }
  if (is(tokens[last + 1], 'STORED', 'VIRTUAL')) last++;
  return clauseOf(item, tokens, { keyword, first, last });
}

/** Tells whether a default is worked out for each row, other than by the CURRENT_TIMESTAMP that every server has. */
export function isExpression({ tokens }: Clause): boolean {
  return !is(tokens[0], 'CURRENT_TIMESTAMP') && (tokens[0].kind === 'name' || tokens.some((token) => is(token, '(')));
}

function withType(item: string, type: string): string {
  const tokens = tokensOf(item);
  const last = is(tokens[2], '(') ? listAt(tokens, 2).close : 1;
  return splice(item, [{ start: tokens[1].start, end: tokens[last].end, text: type }]);
}

/** MySQL wants parentheses around every expression, and takes nothing else as the default of a large column. */
function withMysqlDefault(item: string, column: Column): string {
  const clause = findClause(item, 'DEFAULT');
  if (!clause || is(clause.tokens[0], '(', 'NULL')) return item;
  const [first, , digits] = clause.tokens;
  const { type } = column;
  if (is(first, 'CURRENT_TIMESTAMP')) {
    const precision = digits?.kind === 'number' ? Number(digits.value) : 0;
    if (type.kind === 'timestamp' && type.precision === precision) return item;
  } else if (!isExpression(clause) && !isLarge(column) && type.kind !== 'geometry') {
    return item;
  }
  const needsHex = first.kind === 'string' && /['\\]/.test(first.value);
  return clause.replace(`DEFAULT (${needsHex ? expressionQuoter.literal(first.value) : clause.text})`);
}

/** The period of a system-versioned row becomes two plain columns, with the values of a current row as defaults. */
function withoutVersioning(item: string, { where, report }: ColumnTarget): string {
  const generated = findClause(item, 'GENERATED');
  if (generated && is(generated.tokens[0], 'ROW')) {
    report(`${where} is a plain column`);
    if (!is(tokensOf(item)[1], 'TIMESTAMP')) return generated.replace('NOT NULL DEFAULT 0');
    const fallback = is(generated.tokens[1], 'START') ? 'CURRENT_TIMESTAMP(6)' : "'2038-01-19 03:14:07.999999'";
    return generated.replace(`NOT NULL DEFAULT ${fallback}`);
  }
  return rewrite(item, (tokens, at) =>
    standsAt(tokens, at + 1, 'SYSTEM', 'VERSIONING') ? { first: at, last: at + 2, text: '' } : undefined,
  );
}

function forMysql(item: string, target: ColumnTarget): string {
  const { column, where, report } = target;
  const type = TYPES_FOR_MYSQL.get(tokensOf(item)[1].value);
  if (type) report(`${where} is text, not ${column.declared}`);
  const rule: Rule = (tokens, at) => {
    if (tokens[at].kind !== 'comment' || !/ COMPRESSED\b/.test(tokens[at].value)) return undefined;
    report(`${where} is not compressed`);
    return { first: at, last: at, text: '' };
  };
  const retyped = rewrite(type ? withType(item, type) : item, rule);
  return withMysqlDefault(withoutVersioning(retyped, target), column);
}

function forMariadb(item: string, { column, where, report }: ColumnTarget): string {
  const rule: Rule = (tokens, at) => {
    const token = tokens[at];
    const put = (text: string, last = at) => ({ first: at, last, text });
    if (at === 1 && is(token, 'GEOMCOLLECTION')) return put('geometrycollection');
    if (is(tokens[at - 1], 'STORED', 'VIRTUAL') && standsAt(tokens, at, 'NOT', 'NULL')) {
      report(`the generated column ${where} allows NULL`);
      return put('', at + 1);
    }
    if (token.kind !== 'comment') return undefined;
    if (/^\/\*!80023 INVISIBLE/.test(token.value)) {
      const canHide = column.nullable || column.default !== undefined || column.autoIncrement || column.generated;
      if (canHide) return put('INVISIBLE');
      report(`${where} is visible`);
    }
    if (/^\/\*!80003 SRID/.test(token.value)) report(`${where} takes any SRID`);
    return /^\/\*!50606 /.test(token.value) ? put('') : undefined;
  };
  return rewrite(item, rule);
}

/** Rewrites a column of the other flavour's CREATE TABLE in this server's syntax. */
export function adaptColumn(item: string, target: ColumnTarget): string {
  return target.server.flavour === 'mysql' ? forMysql(item, target) : forMariadb(item, target);
}

/** On a server without vectors, a column keeps their bytes: four for each dimension. */
export function adaptVector(item: string, { server, column, where, report }: ColumnTarget): string {
  const dimensions = /^vector\((\d+)\)/.exec(column.declared)?.[1];
  if (server.hasVectors || !dimensions) return item;
  report(`${where} is bytes, not ${column.declared}`);
  return withType(item, Number(dimensions) > 768 ? 'blob' : `varbinary(${Number(dimensions) * 4})`);
}
