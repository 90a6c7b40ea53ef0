import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import { clausesAfter, is, listAt, splice, textIn } from '../../../codec/sql-tokens.js';
import type { DdlStatement } from '../../../model/ddl.js';
import type { ForeignKey, LinkAction, Table } from '../../../model/schema.js';

/** These engines keep their rows on another server, in other tables or in outside files. */
const REMOTE_ENGINE = /^(FEDERATED|CONNECT|SPIDER|MRG_MYISAM|MERGE|SPHINX|S3)$/;

const TABLESPACE = /^\/\*!50100 TABLESPACE `(``|[^`])*` \*\/ /;

/** This is a link as SHOW CREATE TABLE gives it. */
export interface ShownLink extends Pick<ForeignKey, 'name' | 'columns' | 'parentColumns' | 'onDelete' | 'onUpdate'> {
  parentSchema?: string;
  parentName: string;
}

/** This holds, as SQL, the parts of a column whose text the catalog's own views garble. */
export interface ShownColumn {
  /** This is the type of an ENUM or SET. */
  labelledType?: string;
  default?: string;
  generated?: string;
}

export interface ShownTable {
  links: ShownLink[];
  checks: Table['checks'];
  /** MariaDB's JSON is text with a check. */
  jsonColumns: Set<string>;
  columns: Map<string, ShownColumn>;
  /** This maps each index's name to the SQL that lists its parts. */
  indexParts: Map<string, string>;
  /**
   * This is the number that the table's AUTO_INCREMENT gives out next. MySQL's catalog has only a cached statistic of
   * it.
   */
  nextValue: string;
  foreign: boolean;
  definitions: Omit<DdlStatement, 'table'>[];
}

function readLink(sql: string, item: Token[]): { link: ShownLink; actions: string } {
  const own = listAt(item, 0);
  const target = listAt(item, own.close + 1);
  const [first, dot, second] = item.slice(own.close + 2);
  const actions = textIn(sql, item.slice(target.close + 1));
  const action = (event: string) =>
    new RegExp(`ON ${event} (CASCADE|SET NULL|SET DEFAULT|NO ACTION|RESTRICT)`).exec(actions)?.[1] as
      | LinkAction
      | undefined;
  const link = {
    name: item[1].value,
    columns: own.items.map(([name]) => name.value),
    parentColumns: target.items.map(([name]) => name.value),
    ...(is(dot, '.') ? { parentSchema: first.value, parentName: second.value } : { parentName: first.value }),
    onDelete: action('DELETE'),
    onUpdate: action('UPDATE'),
  };
  return { link, actions: actions && ` ${actions}` };
}

/** Each of these words ends a column's default in its definition. */
const AFTER_DEFAULT = [
  'ON',
  'COMMENT',
  'CHECK',
  'INVISIBLE',
  'WITHOUT',
  'AUTO_INCREMENT',
  'STORAGE',
  'COLUMN_FORMAT',
  'REF_SYSTEM_ID',
  'NOT',
];

function readDefault(sql: string, column: Token[]): string | undefined {
  let start: number | undefined;
  for (let at = 1; at < column.length; at++) {
    const token = column[at];
    const ends = is(token, ...AFTER_DEFAULT) || token.kind === 'comment';
    if (start !== undefined && ends) return textIn(sql, column.slice(start, at));
    if (is(token, '(')) at = listAt(column, at).close;
    else if (is(token, 'DEFAULT')) start ??= at + 1;
  }
  return start === undefined ? undefined : textIn(sql, column.slice(start));
}

function readColumn(sql: string, item: Token[]): ShownColumn {
  const hasLabels = is(item[1], 'ENUM', 'SET');
  return {
    labelledType: hasLabels ? textIn(sql, item.slice(1, listAt(item, 0).close + 1)) : undefined,
    default: readDefault(sql, item),
    generated: clausesAfter(sql, item, 'AS')[0],
  };
}

/**
 * MySQL prints the table's collation on a column that only inherits it. Sent back, it would become the column's own.
 */
function withoutTableCollation(sql: string, item: Token[], options: string): string {
  const at = item.findIndex((token) => is(token, 'COLLATE'));
  const collation = /^[^']*?\bCOLLATE=(\w+)/.exec(options)?.[1].toUpperCase();
  const followsType = at === 2 || (is(item[2], '(') && at === listAt(item, 0).close + 1);
  if (!followsType || item[at + 1].value !== collation) return textIn(sql, item);
  return sql.slice(item[0].start, item[at - 1].end) + sql.slice(item[at + 1].end, item[item.length - 1].end);
}

/** Returns the table options without those that would put the copy's rows outside its own database. */
function localOptions(options: string): { options: string; foreign: boolean } {
  const tokens = tokenize(options, 'mysql');
  const engine = tokens[tokens.findIndex((token) => is(token, 'ENGINE')) + 2];
  if (REMOTE_ENGINE.test(engine?.value ?? '')) {
    const charset = options.match(/\b(DEFAULT CHARSET|COLLATE)=\w+/g) ?? [];
    return { options: ['ENGINE=InnoDB', ...charset].join(' '), foreign: !/^(MRG|MERGE)/.test(engine.value) };
  }
  const folders = tokens.flatMap((token, at) =>
    is(token, 'DIRECTORY') ? [{ start: tokens[at - 1].start, end: tokens[at + 2].end }] : [],
  );
  return { options: splice(options, folders).replace(TABLESPACE, ''), foreign: false };
}

/** Notes a column, or another item that stays in the table's body, with the check that it may carry. */
function noteBodyItem(shown: ShownTable, item: Token[], { sql, name }: { sql: string; name: string }): void {
  const column = item[0].value;
  const [expression] = clausesAfter(sql, item, 'CHECK');
  if (item[0].kind === 'name') shown.columns.set(column, readColumn(sql, item));
  if (!expression) return;
  if (/^json_valid\(`(``|[^`])+`\)$/.test(expression)) shown.jsonColumns.add(column);
  else shown.checks.push({ name: `${name}_${column}`, expression });
}

/** Notes a foreign key or a check. */
function noteConstraint(shown: ShownTable, item: Token[], sql: string): void {
  const name = item[1].value;
  if (is(item[2], 'FOREIGN')) {
    const { link, actions } = readLink(sql, item);
    shown.links.push(link);
    shown.definitions.push({ phase: 'link', kind: 'LINK', name, sql: actions });
    return;
  }
  const [expression] = clausesAfter(sql, item, 'CHECK');
  shown.checks.push({ name, expression });
  shown.definitions.push({ phase: 'table', kind: 'CHECK', name, sql: textIn(sql, item) });
}

/** A counter needs its index from the start, and without a primary key InnoDB orders the rows by a unique index. */
function needsIndexesBeforeRows(items: Token[][]): boolean {
  const counter = items.find((item) => item[0].kind === 'name' && item.some((token) => is(token, 'AUTO_INCREMENT')));
  const primaryKey = items.find(([first]) => is(first, 'PRIMARY'));
  if (!primaryKey) return counter !== undefined || items.some(([first]) => is(first, 'UNIQUE'));
  return counter !== undefined && listAt(primaryKey, 0).items[0]?.[0].value !== counter[0].value;
}

/**
 * Takes SHOW CREATE TABLE apart, so that indexes and links can come after the rows. It is the source of links and
 * checks too, as MariaDB's catalog hides those from a user who may only SELECT.
 */
export function parseCreateTable(sql: string, name: string): ShownTable {
  const tokens = tokenize(sql, 'mysql', { keepComments: true });
  const { items, close } = listAt(tokens, 0);
  const { options, foreign } = localOptions(sql.slice(tokens[close].end).trim());
  const shown: ShownTable = {
    links: [],
    checks: [],
    jsonColumns: new Set(),
    columns: new Map(),
    indexParts: new Map(),
    nextValue: /^[^']*?\bAUTO_INCREMENT=(\d+)/.exec(options)?.[1] ?? '1',
    foreign,
    definitions: [],
  };
  const body: string[] = [];
  const indexes: Token[][] = [];
  for (const item of items) {
    if (is(item[0], 'CONSTRAINT')) {
      noteConstraint(shown, item, sql);
    } else if (is(item[0], 'KEY', 'UNIQUE', 'FULLTEXT', 'SPATIAL', 'VECTOR')) {
      indexes.push(item);
    } else {
      body.push(withoutTableCollation(sql, item, options));
      noteBodyItem(shown, item, { sql, name });
    }
  }
  const indexesComeFirst = needsIndexesBeforeRows(items);
  for (const item of indexes) {
    const indexName = item.find(({ kind }) => kind === 'name')?.value ?? '';
    shown.indexParts.set(indexName, textIn(sql, listAt(item, 0).items.flat()));
    if (indexesComeFirst) body.push(textIn(sql, item));
    else shown.definitions.push({ phase: 'index', kind: 'INDEX', name, sql: textIn(sql, item) });
  }
  shown.definitions.unshift({ phase: 'table', kind: 'TABLE', name, sql: body.join(',\n  '), options });
  return shown;
}
