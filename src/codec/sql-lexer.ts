import type { EngineName } from '../model/schema.js';
import { decodeUnicodeEscapes, type Escapes, POSTGRES_ESCAPES, type Quoted, readQuoted } from './sql-quotes.js';
import { type Syntax, type SyntaxSettings, syntaxOf } from './sql-syntax.js';
import { is, isName, type Token } from './sql-tokens.js';

export type { Token };

export interface LexerOptions extends SyntaxSettings {
  keepComments?: boolean;
}

type Lexeme = Omit<Token, 'start'>;

/** No engine takes the spaces past ASCII for white space. They are letters of a name. */
const SPACE = /[ \t\n\r\f\v]*/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?(?![\w$\u0080-\uffff])/iy;
const SYMBOL = /::|<=|>=|<>|!=|==|\|\||[\s\S]/y;

const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
/** PostgreSQL joins two strings that have only white space with a line break between them. */
const CONTINUATION = /[ \t\f]*(?:--[^\n\r]*)?[\n\r](?:[ \t\n\r\f\v]|--[^\n\r]*[\n\r])*(?=')/y;
const UESCAPE = /\s*UESCAPE\s*'[^']'/iy;

/** MySQL runs the SQL in such a comment. Dump tools give a version of all nines to one that no server should run. */
const EXECUTABLE_COMMENT = /\/\*M?!(?!9{5})(?:\d{5,6})?/y;

class Lexer {
  private inExecutableComment = false;
  private previous?: Token;

  constructor(
    private readonly sql: string,
    private readonly syntax: Syntax,
  ) {}

  next(): Token | undefined {
    const from = this.previous?.end ?? 0;
    const start = from + (this.match(SPACE, from)?.length ?? 0);
    if (start >= this.sql.length) return undefined;
    const lexeme = this.quoted(start) ?? this.comment(start) ?? this.bare(start);
    this.previous = { ...lexeme, start };
    return this.previous;
  }

  private match(pattern: RegExp, at: number): string | undefined {
    pattern.lastIndex = at;
    return pattern.exec(this.sql)?.[0];
  }

  private quoted(start: number): Lexeme | undefined {
    const { sql, syntax } = this;
    if (syntax.nameQuotes.includes(sql[start])) return { kind: 'name', ...readQuoted(sql, start) };
    if (syntax.extendedStrings) return this.extendedString(start);
    if (!syntax.stringQuotes.includes(sql[start])) return undefined;
    return { kind: 'string', ...readQuoted(sql, start, syntax.escapes) };
  }

  private extendedString(start: number): Lexeme | undefined {
    const { sql } = this;
    if (sql[start] === "'") return { kind: 'string', ...this.continuedString(start, this.syntax.escapes) };
    if (this.match(/E'/iy, start)) return { kind: 'string', ...this.continuedString(start + 1, POSTGRES_ESCAPES) };
    if (this.match(/U&['"]/iy, start)) return this.unicodeQuoted(start + 2);
    const tag = this.match(DOLLAR_TAG, start);
    if (!tag) return undefined;
    const from = start + tag.length;
    const close = sql.indexOf(tag, from);
    if (close < 0) return { kind: 'string', value: sql.slice(from), end: sql.length, unclosed: true };
    return { kind: 'string', value: sql.slice(from, close), end: close + tag.length };
  }

  private continuedString(start: number, escapes?: Escapes): Quoted {
    let string = readQuoted(this.sql, start, escapes);
    for (let gap = this.match(CONTINUATION, string.end); gap; gap = this.match(CONTINUATION, string.end)) {
      const more = readQuoted(this.sql, string.end + gap.length, escapes);
      string = { ...more, value: string.value + more.value };
    }
    return string;
  }

  private unicodeQuoted(start: number): Lexeme {
    const kind = this.sql[start] === '"' ? 'name' : 'string';
    const quoted = kind === 'name' ? readQuoted(this.sql, start) : this.continuedString(start);
    const clause = this.match(UESCAPE, quoted.end) ?? '';
    const value = decodeUnicodeEscapes(quoted.value, clause.at(-2) ?? '\\');
    return { ...quoted, kind, value, end: quoted.end + clause.length };
  }

  private comment(start: number): Lexeme | undefined {
    const text = this.match(this.syntax.lineComment, start) ?? this.executableMark(start) ?? this.blockComment(start);
    return text === undefined ? undefined : { kind: 'comment', value: text, end: start + text.length };
  }

  /** Only the two ends of an executable comment count as comments. What lies between them is SQL. */
  private executableMark(start: number): string | undefined {
    if (!this.syntax.executableComments) return undefined;
    const mark = this.match(this.inExecutableComment ? /\*\//y : EXECUTABLE_COMMENT, start);
    if (mark) this.inExecutableComment = !this.inExecutableComment;
    return mark;
  }

  private blockComment(start: number): string | undefined {
    const { sql } = this;
    if (!sql.startsWith('/*', start)) return undefined;
    const marks = this.syntax.nestedComments ? /\/\*|\*\//g : /\*\//g;
    marks.lastIndex = start + 2;
    let depth = 1;
    for (let mark = marks.exec(sql); mark; mark = marks.exec(sql)) {
      depth += mark[0] === '/*' ? 1 : -1;
      if (depth === 0) return sql.slice(start, marks.lastIndex);
    }
    return sql.slice(start);
  }

  private bare(start: number): Lexeme {
    const number = this.continuesName(start) ? undefined : this.match(NUMBER, start);
    if (number) return { kind: 'number', value: number, end: start + number.length };
    const word = this.match(this.syntax.word, start);
    if (word) return { kind: 'word', value: word.toUpperCase(), end: start + word.length };
    const symbol = this.match(SYMBOL, start) ?? '';
    return { kind: 'symbol', value: symbol, end: start + symbol.length };
  }

  /** Tells whether what starts here belongs to a dotted name, even if it looks like a number, as in `shop.1e3`. */
  private continuesName(start: number): boolean {
    const { previous } = this;
    if (!this.syntax.numericNameParts || previous?.end !== start) return false;
    return is(previous, '.') || (this.sql[start] === '.' && isName(previous));
  }
}

/**
 * Splits SQL into tokens, so that text inside quotes and comments is never mistaken for a keyword.
 * `true` is short for `{ keepComments: true }`.
 */
export function tokenize(sql: string, engine: EngineName, given: LexerOptions | boolean = {}): Token[] {
  const options = typeof given === 'boolean' ? { keepComments: given } : given;
  const lexer = new Lexer(sql, syntaxOf(engine, options));
  const tokens: Token[] = [];
  for (let token = lexer.next(); token; token = lexer.next()) {
    if (options.keepComments || token.kind !== 'comment') tokens.push(token);
  }
  return tokens;
}

/**
 * Lists the ways in which a server whose settings are unknown may read some SQL. A reading that leaves a quote open or
 * a backslash outside quotes would be a syntax error, and so it is left out unless there is no other.
 */
export function readingsOf(sql: string, engine: EngineName): Token[][] {
  const settings: LexerOptions[] = [
    {},
    { sqlMode: 'ANSI_QUOTES' },
    { sqlMode: 'NO_BACKSLASH_ESCAPES', standardStrings: false },
  ];
  const readings = settings.map((options) => tokenize(sql, engine, options));
  const sound = readings.filter((tokens) => !tokens.some((token) => token.unclosed || is(token, '\\')));
  return sound.length > 0 ? sound : [readings[0]];
}
