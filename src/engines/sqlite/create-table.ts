import { type Token, tokenize } from '../../codec/sql-lexer.js';
import { clausesAfter, is, listAt, nameIn, splice } from '../../codec/sql-tokens.js';
import type { Table } from '../../model/schema.js';
import { folded } from './entries.js';

const CONSTRAINT_WORDS = ['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'];

/** Tells whether an item in the list of a CREATE TABLE is a column, and not a table constraint. */
export const isColumnItem = (item: Token[]): boolean => !is(item[0], ...CONSTRAINT_WORDS);

/** This is what only the text of CREATE TABLE tells. Columns go by their folded names. */
export interface TableText {
  collations: Map<string, string>;
  generated: Map<string, string>;
  checks: Table['checks'];
  /** This says for each link, in the order written, whether it is checked only at commit. */
  deferred: boolean[];
  autoIncrement: boolean;
  /** This lists which of STRICT, WITHOUT ROWID and ON CONFLICT the table has. */
  options: string[];
}

/** DEFERRABLE may stand apart from its link, and belongs to the last one before it. */
function readDeferrals(tokens: Token[]): boolean[] {
  const deferred: boolean[] = [];
  for (const [at, token] of tokens.entries()) {
    if (is(token, 'REFERENCES')) deferred.push(false);
    if (is(token, 'DEFERRABLE') && deferred.length > 0) {
      const initiallyDeferred = is(tokens[at + 1], 'INITIALLY') && is(tokens[at + 2], 'DEFERRED');
      deferred[deferred.length - 1] = initiallyDeferred && !is(tokens[at - 1], 'NOT');
    }
  }
  return deferred;
}

function readOptions(tokens: Token[], close: number): string[] {
  const tail = tokens.slice(close + 1);
  const options: string[] = [];
  if (tail.some((token) => is(token, 'STRICT'))) options.push('STRICT');
  if (tail.some((token) => is(token, 'WITHOUT'))) options.push('WITHOUT ROWID');
  const settlesConflicts = (token: Token, at: number): boolean =>
    is(token, 'ON') && is(tokens[at + 1], 'CONFLICT') && !is(tokens[at + 2], 'ABORT');
  if (tokens.some(settlesConflicts)) options.push('ON CONFLICT');
  return options;
}

export function readCreateTable(sql: string, name: string): TableText {
  const tokens = tokenize(sql, 'sqlite');
  const { items, close } = listAt(tokens, 0);
  const text: TableText = {
    collations: new Map(),
    generated: new Map(),
    checks: [],
    deferred: readDeferrals(tokens),
    autoIncrement: tokens.some((token) => is(token, 'AUTOINCREMENT')),
    options: readOptions(tokens, close),
  };
  for (const item of items.filter((own) => own.length > 0)) {
    const named = is(item[0], 'CONSTRAINT') && is(item[2], 'CHECK') ? nameIn(sql, item[1]) : undefined;
    for (const expression of clausesAfter(sql, item, 'CHECK')) {
      text.checks.push({ name: named ?? `${name}_check`, expression });
    }
    if (!isColumnItem(item)) continue;
    const column = folded(nameIn(sql, item[0]));
    const [expression] = clausesAfter(sql, item, 'AS');
    if (expression) text.generated.set(column, expression);
    for (let at = 0; at < item.length; at = is(item[at], '(') ? listAt(item, at).close + 1 : at + 1) {
      if (is(item[at], 'COLLATE')) text.collations.set(column, item[at + 1].value.toUpperCase());
    }
  }
  return text;
}

/** Returns the position just past a REFERENCES clause. */
function endOfReference(tokens: Token[], start: number): number {
  let at = start + 2;
  if (is(tokens[at], '(')) at = listAt(tokens, at).close + 1;
  for (;;) {
    if (is(tokens[at], 'ON')) {
      at += is(tokens[at + 2], 'SET', 'NO') ? 4 : 3;
    } else if (is(tokens[at], 'MATCH', 'INITIALLY') || (is(tokens[at], 'NOT') && is(tokens[at + 1], 'DEFERRABLE'))) {
      at += 2;
    } else if (is(tokens[at], 'DEFERRABLE')) {
      at++;
    } else {
      return at;
    }
  }
}

/** Returns the position at which a link starts, which is before its REFERENCES if it has a name or a column list. */
function startOfLink(tokens: Token[], references: number): number {
  let start = references;
  if (is(tokens[references - 1], ')')) {
    const open = tokens.findLastIndex((token, at) => at < references && is(token, '('));
    if (is(tokens[open - 2], 'FOREIGN')) start = open - 2;
  }
  return is(tokens[start - 2], 'CONSTRAINT') ? start - 2 : start;
}

/** Cuts the foreign keys out of a CREATE TABLE, for `--no-constraints`. SQLite has no other way to drop them. */
export function withoutLinks(sql: string): string {
  const tokens = tokenize(sql, 'sqlite');
  const cuts: { start: number; end: number }[] = [];
  for (const [at, token] of tokens.entries()) {
    if (!is(token, 'REFERENCES')) continue;
    let start = startOfLink(tokens, at);
    const end = endOfReference(tokens, at);
    const isWholeItem = is(tokens[start - 1], ',') && is(tokens[end], ',', ')');
    if (isWholeItem) start--;
    cuts.push({ start: tokens[start].start, end: tokens[end - 1].end });
  }
  return splice(sql, cuts);
}

/** Old DDL may put a string in double quotes, which this build of SQLite refuses. */
export function withStringQuoted(sql: string, text: string): string {
  const tokens = tokenize(sql, 'sqlite').filter((token) => sql[token.start] === '"' && token.value === text);
  return splice(
    sql,
    tokens.map(({ start, end }) => ({ start, end, text: `'${text.replaceAll("'", "''")}'` })),
  );
}
