import { type Token, tokenize } from '../../codec/sql-lexer.js';
import { is, listAt, nameIn, splice } from '../../codec/sql-tokens.js';
import { callsApplication, isApplicationCollation, mentions } from './application-calls.js';
import { isColumnItem, type TableText } from './create-table.js';
import { type Entry, folded } from './entries.js';
import type { SqliteIndex } from './read-indexes.js';

/**
 * These are the parts of a table that need its application's own functions and collations, which this process lacks.
 * Columns go by their folded names.
 */
export interface ApplicationParts {
  /** This CREATE TABLE runs here, and stores rows and keys just as `whole` does. */
  plain: string;
  /** A copy ends up with this CREATE TABLE. */
  whole: string;
  /** These are the statements of the indexes that have to change, by name. An index that cannot be built has none. */
  indexes: Map<string, string | undefined>;
  /** These phrases tell the user what a copy lacks. */
  lost: string[];
  /** These columns are generated on reading, and so have no values here. */
  unreadable: Set<string>;
  /** These generated columns have stored values, which are copied. */
  stored: Set<string>;
  /** These columns have one of the application's collations. */
  collated: Set<string>;
}

interface Edit {
  start: number;
  end: number;
  text: string;
  /** The copy keeps this edit, because its keys were built with it. */
  lasting: boolean;
}

/** A clause is an expression in parentheses. It notes where its keyword and its closing parenthesis are in the item. */
interface Clause {
  keyword: number;
  close: number;
  tokens: Token[];
}

function clausesOf(item: Token[], keyword: string): Clause[] {
  const clauses: Clause[] = [];
  for (let at = 0; at < item.length; at++) {
    if (!is(item[at], '(')) continue;
    const { close } = listAt(item, at);
    if (is(item[at - 1], keyword)) clauses.push({ keyword: at - 1, close, tokens: item.slice(at + 1, close) });
    at = close;
  }
  return clauses;
}

function isOutside(clauses: Clause[], at: number): boolean {
  return !clauses.some(({ keyword, close }) => keyword < at && at < close);
}

/** Finds the names of the application's collations in an item, other than those in its expressions. */
function collationsIn(item: Token[]): Token[] {
  const expressions = ['CHECK', 'AS', 'DEFAULT'].flatMap((keyword) => clausesOf(item, keyword));
  return item.filter(
    (token, at) => is(item[at - 1], 'COLLATE') && isApplicationCollation(token.value) && isOutside(expressions, at),
  );
}

/** Returns the position of the COLLATE that ends an index's part, if it is the application's, or else the part's end. */
function sortingAt(item: Token[]): number {
  const at = item.length - (is(item.at(-1), 'ASC', 'DESC') ? 3 : 2);
  return is(item[at], 'COLLATE') && isApplicationCollation(item[at + 1].value) ? at : item.length;
}

function replacing(tokens: Token[], text: string, lasting: boolean): Edit {
  return { start: tokens[0].start, end: tokens[tokens.length - 1].end, text, lasting };
}

/** Finds the parts in one table's DDL, and the edits that take them out. An item is a column or a constraint. */
class PartFinder {
  private readonly edits: Edit[] = [];
  private readonly sql: string;
  private readonly parts: ApplicationParts;

  constructor(
    private readonly table: Entry,
    private readonly indexes: SqliteIndex[],
    private readonly functions: Set<string>,
  ) {
    this.sql = table.sql;
    this.parts = noApplicationParts(table);
  }

  find(indexEntries: Entry[], hasRowid: boolean): ApplicationParts {
    const { sql, parts, edits } = this;
    const items = listAt(tokenize(sql, 'sqlite'), 0).items.filter((item) => item.length > 0);
    const columns = items.filter(isColumnItem);
    this.findGenerated(columns);
    // Where the order of a key or the value of a column rests on a collation, it cannot be put back afterwards.
    const isReliedOn = (column: string): boolean =>
      !hasRowid ||
      this.isInKey(column) ||
      indexEntries.some((entry) => mentions(entry.sql, tokenize(entry.sql, 'sqlite'), new Set([column]))) ||
      columns.some((item) => clausesOf(item, 'AS').some(({ tokens }) => mentions(sql, tokens, new Set([column]))));
    for (const item of items) this.findCollations(item, isReliedOn);
    for (const { tokens } of items.flatMap((item) => clausesOf(item, 'CHECK'))) {
      if (this.needsApplication(tokens) || mentions(sql, tokens, parts.collated)) {
        edits.push(replacing(tokens, '1', false));
      }
    }
    for (const entry of indexEntries) this.findInIndex(entry);
    edits.sort((a, b) => a.start - b.start);
    parts.plain = splice(sql, edits);
    const lastingEdits = edits.filter(({ lasting }) => lasting);
    parts.whole = splice(sql, lastingEdits);
    return parts;
  }

  private needsApplication(tokens: Token[], sql = this.sql): boolean {
    return callsApplication(sql, tokens, this.functions) || mentions(sql, tokens, this.parts.unreadable);
  }

  /** Tells whether the column is part of the primary key or of a UNIQUE constraint. */
  private isInKey(column: string): boolean {
    return this.indexes.some(({ index, isConstraint }) => isConstraint && index.columns.map(folded).includes(column));
  }

  /** A generated column may read another, which may come later. */
  private findGenerated(columns: Token[][]): void {
    let waiting = columns.filter((item) => clausesOf(item, 'AS').length > 0);
    for (;;) {
      const next = waiting.find((item) => this.needsApplication(clausesOf(item, 'AS')[0].tokens));
      if (!next) return;
      this.editGenerated(next);
      waiting = waiting.filter((item) => item !== next);
    }
  }

  private editGenerated(item: Token[]): void {
    const { parts, edits } = this;
    const name = nameIn(this.sql, item[0]);
    const [{ keyword, close, tokens }] = clausesOf(item, 'AS');
    if (is(item[close + 1], 'STORED')) {
      const first = is(item[keyword - 1], 'ALWAYS') ? keyword - 2 : keyword;
      // An explicit NULL keeps a later word from being read as part of the column's type.
      edits.push(replacing(item.slice(first, close + 2), 'NULL', false));
      parts.stored.add(folded(name));
      return;
    }
    const inKey = this.isInKey(folded(name));
    const isRequired = item.some((token, at) => is(token, 'NOT') && is(item[at + 1], 'NULL'));
    edits.push(replacing(tokens, isRequired && !inKey ? '0' : 'NULL', inKey));
    parts.unreadable.add(folded(name));
    if (inKey) parts.lost.push(`the expression of ${this.table.name}.${name}, which is unique (it becomes NULL)`);
  }

  private findCollations(item: Token[], isReliedOn: (column: string) => boolean): void {
    const { parts, table } = this;
    const column = isColumnItem(item) ? nameIn(this.sql, item[0]) : undefined;
    for (const token of collationsIn(item)) {
      const lasting = column === undefined || isReliedOn(folded(column));
      this.edits.push(replacing([token], 'BINARY', lasting));
      if (column !== undefined) parts.collated.add(folded(column));
      const owner = column === undefined ? `a key of ${table.name}` : `${table.name}.${column}`;
      if (lasting) parts.lost.push(`the collation ${nameIn(this.sql, token)} of ${owner}`);
    }
  }

  private findInIndex({ name, sql }: Entry): void {
    const { parts } = this;
    const tokens = tokenize(sql, 'sqlite');
    const { items, close } = listAt(tokens, 0);
    const title = `index ${name} on ${this.table.name}`;
    // A collation at the end of a part only sorts it, so the index can still be built.
    const sorting = items.flatMap((item) => item[sortingAt(item) + 1] ?? []);
    const expressions = [...items.map((item) => item.slice(0, sortingAt(item))), tokens.slice(close + 1)];
    if (expressions.some((expression) => this.needsApplication(expression, sql))) {
      parts.indexes.set(name, undefined);
      parts.lost.push(title);
    } else if (sorting.length > 0) {
      const edits = sorting.map((token) => replacing([token], 'BINARY', true));
      parts.indexes.set(name, splice(sql, edits));
      parts.lost.push(`the collation ${nameIn(sql, sorting[0])} of ${title}`);
    }
  }
}

export function noApplicationParts({ sql }: Entry): ApplicationParts {
  return {
    plain: sql,
    whole: sql,
    indexes: new Map(),
    lost: [],
    unreadable: new Set(),
    stored: new Set(),
    collated: new Set(),
  };
}

export interface TableDetails {
  indexes: SqliteIndex[];
  /** These are the table's CREATE INDEX statements. */
  indexEntries: Entry[];
  text: TableText;
  functions: Set<string>;
}

export function findApplicationParts(table: Entry, details: TableDetails): ApplicationParts {
  const { text, indexes, indexEntries, functions } = details;
  const needsApplication = (sql: string): boolean => callsApplication(sql, tokenize(sql, 'sqlite'), functions);
  const mayHaveParts =
    [...text.collations.values()].some(isApplicationCollation) ||
    [...text.generated.values(), ...text.checks.map(({ expression }) => expression)].some(needsApplication) ||
    indexes.some(({ index, collations }) => index.special || collations.some(isApplicationCollation));
  if (!mayHaveParts) return noApplicationParts(table);
  return new PartFinder(table, indexes, functions).find(indexEntries, !text.options.includes('WITHOUT ROWID'));
}
