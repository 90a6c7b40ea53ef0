export interface Token {
  kind: 'word' | 'name' | 'string' | 'number' | 'symbol' | 'comment';
  /** A word is in upper case. A quoted name or a string has lost its quotes and escapes. All else is as written. */
  value: string;
  start: number;
  end: number;
  /** The SQL ends before the closing quote. */
  unclosed?: boolean;
}

/** Tells whether the token can be a name: it is a word or a quoted name. */
export function isName(token: Token | undefined): boolean {
  return token?.kind === 'word' || token?.kind === 'name';
}

/** Tells whether the token is one of these keywords or symbols, and not a name or string that looks like one. */
export function is(token: Token | undefined, ...values: string[]): boolean {
  return (token?.kind === 'word' || token?.kind === 'symbol') && values.includes(token.value);
}

/** Returns the name that a word or a quoted name stands for. */
export function nameIn(sql: string, token: Token): string {
  return token.kind === 'word' ? sql.slice(token.start, token.end) : token.value;
}

/** Returns the SQL from the first of the tokens to the last, as it is written. */
export function textIn(sql: string, tokens: readonly Token[]): string {
  return tokens.length === 0 ? '' : sql.slice(tokens[0].start, tokens[tokens.length - 1].end);
}

/** Splits the first parentheses at or after `from` at their commas, and gives the position of the closing one. */
export function listAt(tokens: readonly Token[], from: number): { items: Token[][]; close: number } {
  const items: Token[][] = [[]];
  let depth = 0;
  for (let at = from; at < tokens.length; at++) {
    const token = tokens[at];
    if (is(token, ')') && --depth === 0) return { items, close: at };
    if (depth === 1 && is(token, ',')) items.push([]);
    else if (depth > 0) items[items.length - 1].push(token);
    if (is(token, '(')) depth++;
  }
  return { items: [], close: tokens.length };
}

/** Returns the text inside the parentheses that follow each use of a keyword, outside any others. */
export function clausesAfter(sql: string, tokens: readonly Token[], keyword: string): string[] {
  const clauses: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    if (!is(tokens[at], '(')) continue;
    const { close } = listAt(tokens, at);
    if (is(tokens[at - 1], keyword)) clauses.push(textIn(sql, tokens.slice(at + 1, close)));
    at = close;
  }
  return clauses;
}

/** Replaces some stretches of the SQL. They must be in order and must not overlap. */
export function splice(sql: string, edits: readonly { start: number; end: number; text?: string }[]): string {
  let result = '';
  let at = 0;
  for (const { start, end, text = '' } of edits) {
    result += sql.slice(at, start) + text;
    at = end;
  }
  return result + sql.slice(at);
}
