import type { EngineName } from '../model/schema.js';
import { type Escapes, MYSQL_ESCAPES, POSTGRES_ESCAPES } from './sql-quotes.js';

/** These settings of a session change how its SQL is read. */
export interface SyntaxSettings {
  /** MySQL's sql_mode decides what double quotes and backslashes mean. */
  sqlMode?: string;
  /** This is PostgreSQL's standard_conforming_strings. Without it, a backslash escapes in every string. */
  standardStrings?: boolean;
}

/** A syntax holds all that differs between engines when their SQL is read. Its patterns are sticky. */
export interface Syntax {
  /** Each of these characters opens a quoted name. */
  nameQuotes: string;
  /** Each of these characters opens a string. */
  stringQuotes: string;
  /** These apply in a plain string. Without them, a backslash stands for itself. */
  escapes?: Escapes;
  /** Strings may also be written as `E'…'`, `U&'…'` and `$tag$…$tag$`, and may go on after a line break. */
  extendedStrings: boolean;
  lineComment: RegExp;
  /** A block comment may hold other block comments. */
  nestedComments: boolean;
  /** The server runs the SQL in a block comment that starts with an exclamation mark. */
  executableComments: boolean;
  word: RegExp;
  /** The part of a name after a dot may look like a number, as in `shop.1e3`. */
  numericNameParts: boolean;
  /** These functions count the characters of a text. */
  characterLengthFunctions: string[];
}

const WORD = /[\w\u0080-\uffff][\w$\u0080-\uffff]*/y;
const ANSI_QUOTES = /\b(ANSI_QUOTES|ANSI|DB2|MAXDB|MSSQL|ORACLE|POSTGRESQL)\b/i;

function mysqlNameQuotes(sqlMode: string): string {
  if (/\bMSSQL\b/i.test(sqlMode)) return '`"[';
  return ANSI_QUOTES.test(sqlMode) ? '`"' : '`';
}

const SYNTAXES: Record<EngineName, (settings: SyntaxSettings) => Syntax> = {
  postgres: ({ standardStrings = true }) => ({
    nameQuotes: '"',
    stringQuotes: "'",
    escapes: standardStrings ? undefined : POSTGRES_ESCAPES,
    extendedStrings: true,
    lineComment: /--[^\n\r]*/y,
    nestedComments: true,
    executableComments: false,
    word: WORD,
    numericNameParts: false,
    characterLengthFunctions: ['CHAR_LENGTH', 'CHARACTER_LENGTH', 'LENGTH'],
  }),
  mysql: ({ sqlMode = '' }) => ({
    nameQuotes: mysqlNameQuotes(sqlMode),
    stringQuotes: ANSI_QUOTES.test(sqlMode) ? "'" : `'"`,
    escapes: /\bNO_BACKSLASH_ESCAPES\b/i.test(sqlMode) ? undefined : MYSQL_ESCAPES,
    extendedStrings: false,
    // Two dashes start a comment only before white space or a control character: 1--1 is 2.
    lineComment: /(?:#|--(?![!-~\u0080-\uffff]))[^\n]*/y,
    nestedComments: false,
    executableComments: true,
    word: /[\w$\u0080-\uffff]+/y,
    numericNameParts: true,
    // LENGTH counts bytes here.
    characterLengthFunctions: ['CHAR_LENGTH', 'CHARACTER_LENGTH'],
  }),
  sqlite: () => ({
    nameQuotes: '"`[',
    stringQuotes: "'",
    extendedStrings: false,
    lineComment: /--[^\n]*/y,
    nestedComments: false,
    executableComments: false,
    word: WORD,
    numericNameParts: false,
    characterLengthFunctions: ['CHAR_LENGTH', 'CHARACTER_LENGTH', 'LENGTH'],
  }),
};

export function syntaxOf(engine: EngineName, settings: SyntaxSettings = {}): Syntax {
  return SYNTAXES[engine](settings);
}
