/** A reference is a place where a text names a variable, in one of a shell's forms. */
export interface Reference {
  name: string;
  start: number;
  end: number;
  /** The reference is written as `$NAME`, with no braces. */
  bare: boolean;
  /** The operator is one of `-`, `=`, `+` and `?`. A colon before it makes an empty value count as unset. */
  operator?: string;
  /** This is the text after the operator, which may hold references of its own. */
  word: string;
}

/** `$$` starts no bare reference. Neither does `$_`, which a shell sets anew for each command. */
const OPENING = /\$\{([A-Za-z_]\w*)(?:\}|(:?[-=+?]))|(?<!\$)\$(?!_\b)([A-Za-z_]\w*)/g;
/** In a DBcut file, `$$` is an escaped dollar, and is skipped as a whole. */
const OPENING_OR_ESCAPE = /\$\$|\$\{([A-Za-z_]\w*)(?:\}|(:?[-=+?]))|\$([A-Za-z_]\w*)/g;

function closingBrace(text: string, from: number): number | undefined {
  let depth = 1;
  for (let at = from; at < text.length; at++) {
    if (text.startsWith('${', at)) depth++;
    if (text[at] === '}') depth--;
    if (depth === 0) return at;
  }
  return undefined;
}

/** Finds the outermost references in a text, in order. */
export function findReferences(text: string, dbcut: boolean): Reference[] {
  const pattern = new RegExp(dbcut ? OPENING_OR_ESCAPE : OPENING);
  const references: Reference[] = [];
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [, braced, operator, bare] = match;
    const name = braced ?? bare;
    if (name === undefined) continue;
    let word = '';
    if (operator !== undefined) {
      const closing = closingBrace(text, pattern.lastIndex);
      if (closing === undefined) break;
      word = text.slice(pattern.lastIndex, closing);
      pattern.lastIndex = closing + 1;
    }
    references.push({ name, start: match.index, end: pattern.lastIndex, bare: bare !== undefined, operator, word });
  }
  return references;
}
