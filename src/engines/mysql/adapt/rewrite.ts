import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import { is, listAt, splice, textIn } from '../../../codec/sql-tokens.js';

/** Puts `text` in the place of the tokens from `first` to `last`, both included. */
export interface Replacement {
  first: number;
  last: number;
  text: string;
}

/** Looks at the token at one position, and says what to replace there, if anything. */
export type Rule = (tokens: Token[], at: number) => Replacement | undefined;

/** Each versioned comment is one token here, as SHOW CREATE TABLE puts a whole attribute in it. */
export function tokensOf(sql: string, sqlMode?: string): Token[] {
  const tokens: Token[] = [];
  let opening: Token | undefined;
  for (const token of tokenize(sql, 'mysql', { keepComments: true, sqlMode })) {
    const isComment = token.kind === 'comment';
    if (isComment && /^\/\*M?!\d*$/.test(token.value)) {
      opening = token;
    } else if (!opening) {
      tokens.push(token);
    } else if (isComment && token.value === '*/') {
      tokens.push({ ...opening, value: sql.slice(opening.start, token.end), end: token.end });
      opening = undefined;
    }
  }
  return tokens;
}

/** Applies a rule from left to right. What it removes takes the space before it along. */
export function rewrite(sql: string, rule: Rule, sqlMode?: string): string {
  const tokens = tokensOf(sql, sqlMode);
  const edits: { start: number; end: number; text: string }[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const found = rule(tokens, at);
    if (!found) continue;
    const { first, last, text } = found;
    const start = text === '' && first > 0 ? tokens[first - 1].end : tokens[first].start;
    edits.push({ start, end: tokens[last].end, text });
    at = Math.max(at, last);
  }
  return splice(sql, edits);
}

/** Tells whether these keywords or symbols stand in a row from a position on. */
export function standsAt(tokens: Token[], at: number, ...words: string[]): boolean {
  return words.every((word, offset) => is(tokens[at + offset], word));
}

/** Returns the position of a keyword outside all parentheses, or -1. */
export function findKeyword(tokens: Token[], word: string): number {
  for (let at = 0; at < tokens.length; at++) {
    if (is(tokens[at], word)) return at;
    if (is(tokens[at], '(')) at = listAt(tokens, at).close;
  }
  return -1;
}

/** Returns the columns, keys and other items of a table's body. */
export function splitItems(body: string): string[] {
  const list = `(${body}\n)`;
  return listAt(tokensOf(list), 0).items.map((item) => textIn(list, item));
}

/** Tells whether SQL from SHOW CREATE TABLE, where every name is quoted, uses one of these columns. */
export function mentions(sql: string, columns: string[]): boolean {
  const names = new Set(columns.map((name) => name.toLowerCase()));
  return tokensOf(sql).some(({ kind, value }) => kind === 'name' && names.has(value.toLowerCase()));
}
