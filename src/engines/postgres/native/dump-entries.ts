import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import { is } from '../../../codec/sql-tokens.js';

const HEADER = /^-- Name: (.*); Type: ([A-Z ]+); Schema: .*; Owner: .*$/s;

/** This is one object in pg_dump's output. */
export interface DumpEntry {
  /** This is pg_dump's word for the object, such as `FK CONSTRAINT`. */
  kind: string;
  name: string;
  tokens: Token[];
  /** These are the entry's statements, less those that set a default for the entries after it. */
  statements: Token[][];
  /** This is the default table access method that earlier entries left in force. */
  accessMethod: string;
}

type Section = Pick<DumpEntry, 'kind' | 'name' | 'tokens'>;

/** pg_dump puts a comment before each object. One inside a function's body is part of a string, so it is not seen. */
function splitAtHeaders(dump: string): Section[] {
  const sections: Section[] = [];
  for (const token of tokenize(dump, 'postgres', true)) {
    if (token.kind !== 'comment') {
      sections.at(-1)?.tokens.push(token);
      continue;
    }
    const header = HEADER.exec(token.value);
    if (header) sections.push({ name: header[1], kind: header[2], tokens: [] });
    else if (token.value.includes('database dump complete')) break;
  }
  return sections;
}

function statementsOf(tokens: Token[]): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokens) {
    statements[statements.length - 1].push(token);
    if (is(token, ';')) statements.push([]);
  }
  return statements.slice(0, -1);
}

function setsDefault([first, second]: Token[]): boolean {
  return is(first, 'SET') && second.value.startsWith('DEFAULT_');
}

/** Splits pg_dump's output into its entries. */
export function dumpEntries(dump: string): DumpEntry[] {
  const entries: DumpEntry[] = [];
  let accessMethod = 'heap';
  for (const section of splitAtHeaders(dump)) {
    const all = statementsOf(section.tokens);
    entries.push({ ...section, accessMethod, statements: all.filter((statement) => !setsDefault(statement)) });
    // The settings for the next object come before its header, and so at the end of this section.
    const setting = all.findLast(([, second]) => is(second, 'DEFAULT_TABLE_ACCESS_METHOD'));
    if (setting) accessMethod = setting[3].value;
  }
  return entries;
}
