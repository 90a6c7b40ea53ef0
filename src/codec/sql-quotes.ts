/** This holds what a quoted string or name stands for, and where it ends. */
export interface Quoted {
  value: string;
  end: number;
  /** The SQL ends before the closing quote. */
  unclosed?: boolean;
}

/** These are an engine's backslash escapes. `pattern` matches one, and `decode` gives the text that it stands for. */
export interface Escapes {
  pattern: RegExp;
  decode(written: string): string;
}

/** `\%` and `\_` keep their backslash, for LIKE. */
const MYSQL_LETTERS: Record<string, string> = {
  '0': '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};
const POSTGRES_LETTERS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const LAST_CODE_POINT = 0x10ffff;

function characterOf(hex: string): string {
  const codePoint = Number.parseInt(hex, 16);
  return codePoint <= LAST_CODE_POINT ? String.fromCodePoint(codePoint) : '\ufffd';
}

function byteOf(digits: string): number {
  return digits[0] === 'x' ? Number.parseInt(digits.slice(1), 16) : Number.parseInt(digits, 8);
}

export const MYSQL_ESCAPES: Escapes = {
  pattern: /\\[\s\S]?/y,
  decode: (written) => MYSQL_LETTERS[written.slice(1)] ?? written.slice(1),
};

export const POSTGRES_ESCAPES: Escapes = {
  // Escaped bytes are taken as a run, since several of them may make one character.
  pattern: /(?:\\(?:[0-7]{1,3}|x[\da-fA-F]{1,2}))+|\\u[\da-fA-F]{4}|\\U[\da-fA-F]{8}|\\[\s\S]?/y,
  decode(written) {
    if (/^\\([0-7]|x.)/.test(written)) return Buffer.from(written.split('\\').slice(1).map(byteOf)).toString();
    if (written.length > 2) return characterOf(written.slice(2));
    return POSTGRES_LETTERS[written.slice(1)] ?? written.slice(1);
  },
};

/** Reads from the opening quote at `start`. A doubled quote stands for itself. */
export function readQuoted(sql: string, start: number, escapes?: Escapes): Quoted {
  const close = sql[start] === '[' ? ']' : sql[start];
  let value = '';
  let at = start + 1;
  while (at < sql.length) {
    if (escapes && sql[at] === '\\') {
      escapes.pattern.lastIndex = at;
      const written = escapes.pattern.exec(sql)?.[0] ?? '\\';
      value += escapes.decode(written);
      at += written.length;
    } else if (sql[at] !== close) {
      value += sql[at++];
    } else if (sql[at + 1] === close) {
      value += close;
      at += 2;
    } else {
      return { value, end: at + 1 };
    }
  }
  return { value, end: sql.length, unclosed: true };
}

/** Decodes PostgreSQL's `U&'d\0061t\+000061'`, where `mark` is the backslash or what UESCAPE puts in its place. */
export function decodeUnicodeEscapes(text: string, mark: string): string {
  const literal = `\\u{${mark.codePointAt(0)?.toString(16)}}`;
  const pattern = new RegExp(`${literal}(?:${literal}|([\\da-fA-F]{4})|\\+([\\da-fA-F]{6}))`, 'gu');
  return text.replace(pattern, (_, short?: string, long?: string) => {
    const hex = short ?? long;
    return hex === undefined ? mark : characterOf(hex);
  });
}
