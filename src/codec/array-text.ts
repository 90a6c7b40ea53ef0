/*
 * This is the one reader of PostgreSQL's array text. The package postgres-array cannot take its place: it splits only at
 * commas, where `box[]` has semicolons, and it drops bounds such as `[0:1]=`, which a masked array has to keep.
 */

export interface ArrayRewriter {
  /** Returns the text for an element, which is given without its quotes and escapes. */
  element(item: string | null): string;
  /** Returns the text for a brace, a delimiter or the leading bounds. */
  punctuation(token: string): string;
}

const tokenPatterns = new Map<string, RegExp>();

/** Returns a pattern that matches the leading bounds, a quoted element, a bare one, a brace or a delimiter. */
function tokenPattern(delimiter: string): RegExp {
  let pattern = tokenPatterns.get(delimiter);
  if (!pattern) {
    pattern = new RegExp(String.raw`^\[[^=]*=|"(?:[^"\\]+|\\.)*"|[^{}"${delimiter}]+|[{}${delimiter}]`, 'gs');
    tokenPatterns.set(delimiter, pattern);
  }
  return pattern;
}

/** Rewrites an array's text piece by piece. */
export function rewriteArray(text: string, delimiter: string, rewriter: ArrayRewriter): string {
  return text.replace(tokenPattern(delimiter), (token, at: number) => {
    if (at === 0 || token === delimiter || token === '{' || token === '}') return rewriter.punctuation(token);
    if (token[0] === '"') return rewriter.element(token.slice(1, -1).replace(/\\(.)/gs, '$1'));
    return rewriter.element(token === 'NULL' ? null : token);
  });
}

/** Changes each element of a comma-delimited array, and keeps its NULLs, dimensions and bounds. */
export function mapArrayElements(text: string, change: (item: string) => string): string {
  return rewriteArray(text, ',', {
    element: (item) => (item === null ? 'NULL' : arrayElementText(change(item))),
    punctuation: (token) => token,
  });
}

/** Returns an element as an array's text has it, in quotes if it needs them. */
export function arrayElementText(item: string): string {
  const needsNoQuotes = /^(?!null$)[^\s"\\{},]+$/i.test(item);
  return needsNoQuotes ? item : `"${item.replace(/["\\]/g, '\\$&')}"`;
}
