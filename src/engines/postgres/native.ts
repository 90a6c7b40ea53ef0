import { type Token, tokenize } from '../../codec/sql-lexer.js';
import { is, listAt, splice } from '../../codec/sql-tokens.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { Schema } from '../../model/schema.js';
import { quoter } from './quoter.js';

const HEADER = /^-- Name: (.*); Type: ([A-Z ]+); Schema: .*; Owner: .*$/s;
/** Each would let the copy reach another server. */
const REMOTE = /^(SERVER|USER MAPPING|SUBSCRIPTION|FOREIGN DATA WRAPPER)\b/;
const REMOTE_EXTENSION = /_fdw$/;
const INDEXES = ['CONSTRAINT', 'CHECK CONSTRAINT', 'INDEX', 'INDEX ATTACH'];
const LOOKED_UP = ['SCHEMA', 'PUBLICATION', 'EVENT TRIGGER'];
const AFTER_ROWS = [
  ...INDEXES,
  'FK CONSTRAINT',
  'TRIGGER',
  'RULE',
  'POLICY',
  'ROW SECURITY',
  'STATISTICS',
  'EVENT TRIGGER',
];
const OF_A_TABLE = [
  ...AFTER_ROWS,
  'TABLE',
  'FOREIGN TABLE',
  'TABLE ATTACH',
  'DEFAULT',
  'SEQUENCE',
  'SEQUENCE OWNED BY',
  'COMMENT',
];
/** These take a superuser, an owner of something shared, or a role that the destination may lack. */
const PRIVILEGED =
  /^(EXTENSION|EVENT TRIGGER|PUBLICATION|POLICY|SECURITY LABEL|COMMENT (SCHEMA|EVENT TRIGGER|PUBLICATION|POLICY))/;

interface Entry {
  kind: string;
  name: string;
  tokens: Token[];
}

/** pg_dump puts a comment before each object. One inside a function's body is part of a string, so it is not seen. */
function entriesOf(dump: string): Entry[] {
  const entries: Entry[] = [];
  for (const token of tokenize(dump, 'postgres', true)) {
    const header = token.kind === 'comment' && HEADER.exec(token.value);
    if (header) entries.push({ name: header[1], kind: header[2], tokens: [] });
    else if (token.kind === 'comment' && token.value.includes('database dump complete')) break;
    else if (token.kind !== 'comment') entries.at(-1)?.tokens.push(token);
  }
  return entries;
}

function statementsOf(tokens: Token[]): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokens) {
    statements[statements.length - 1].push(token);
    if (is(token, ';')) statements.push([]);
  }
  return statements.slice(0, -1);
}

/** CREATE FOREIGN TABLE … SERVER … as a table that holds its own rows. */
function localTable(dump: string, statements: Token[][]): string {
  const local = statements.filter((tokens) => is(tokens[0], 'CREATE') || !tokens.some((token) => is(token, 'OPTIONS')));
  const texts = local.map((tokens) => {
    const end = tokens[tokens.length - 1];
    const server = tokens.find((token) => is(token, 'SERVER'));
    const foreign = tokens.filter((token) => is(token, 'FOREIGN'));
    const edits = [...foreign, ...(server ? [{ start: server.start, end: end.start }] : [])];
    const { start } = tokens[0];
    return splice(
      dump.slice(start, end.end),
      edits.map((edit) => ({ start: edit.start - start, end: edit.end - start })),
    );
  });
  return texts.join('\n');
}

/** The server warns of each new publication unless it is set up to serve one, which a copy seldom is. */
function quietly(sql: string): string {
  return `SET LOCAL client_min_messages = error;\n${sql}\nSET LOCAL client_min_messages = warning;`;
}

/** Splits pg_dump's output into definitions, less what would reach another server. */
export function definitionsOf(dump: string, schema: Schema, leaveOut: (what: string) => void): DdlStatement[] {
  const owners = new Map(
    schema.tables.flatMap((table) =>
      [table, ...(table.partitioning?.partitions ?? [])].map((part) => [quoter.tableName(part), table.id]),
    ),
  );
  const ownerOf = (tokens: Token[]): string | undefined => {
    const at = tokens.findIndex(
      (token, index) => is(token, 'TABLE', 'ONLY', 'ON', 'BY', 'COLUMN', 'FROM') && is(tokens[index + 2], '.'),
    );
    return at < 0
      ? undefined
      : owners.get(quoter.tableName({ schema: tokens[at + 1].value, name: tokens[at + 3].value }));
  };

  const definitions: DdlStatement[] = [];
  let afterRows = false;
  let accessMethod = 'heap';
  for (const { kind, name, tokens } of entriesOf(dump)) {
    // Session settings for the next object trail this one.
    const all = statementsOf(tokens);
    const statements = all.filter(([first, second]) => !(is(first, 'SET') && second.value.startsWith('DEFAULT_')));
    const method = accessMethod;
    accessMethod = all.findLast(([, second]) => is(second, 'DEFAULT_TABLE_ACCESS_METHOD'))?.[3].value ?? accessMethod;
    // An extension brings its own comment, which only its owner could set again.
    if (statements.length === 0 || (kind === 'COMMENT' && name.startsWith('EXTENSION '))) continue;
    if (REMOTE.test(kind === 'COMMENT' ? name : kind) || (kind === 'EXTENSION' && REMOTE_EXTENSION.test(name))) {
      if (kind !== 'COMMENT') leaveOut(`${kind.toLowerCase()} ${name}`);
      continue;
    }
    let sql = dump.slice(tokens[0].start, statements[statements.length - 1].at(-1)?.end);
    if (is(tokens[1], 'FOREIGN') || (kind === 'COMMENT' && is(tokens[2], 'FOREIGN'))) {
      sql = localTable(dump, statements);
    }
    if (['TABLE', 'MATERIALIZED VIEW'].includes(kind) && method !== 'heap') {
      const using = (value: string): string => `SET LOCAL default_table_access_method = ${quoter.quote(value)};`;
      sql = `${using(method)}\n${sql}\n${using('heap')}`;
    }
    if (kind === 'PUBLICATION') sql = quietly(sql);

    const table = OF_A_TABLE.includes(kind) ? ownerOf(tokens) : undefined;
    const optional = PRIVILEGED.test(kind === 'COMMENT' ? `${kind} ${name}` : kind) || undefined;
    const definition: DdlStatement = { phase: 'object', kind, name, table, sql, optional };
    // The header has a space for each line break, and these are looked up by name.
    if (LOOKED_UP.includes(kind)) definition.name = tokens.find((token) => token.kind === 'name')?.value ?? name;
    afterRows ||= AFTER_ROWS.includes(kind) || kind.startsWith('PUBLICATION');
    if (!afterRows) {
      definition.phase = table ? 'table' : 'setup';
    } else if (kind === 'FK CONSTRAINT') {
      // The last column may follow the word PERIOD.
      const { items } = listAt(tokens, 0);
      Object.assign(definition, { phase: 'link', columns: items.map((item) => item[item.length - 1].value) });
    } else if (INDEXES.includes(kind) && (table || kind === 'INDEX ATTACH')) {
      definition.phase = 'index';
    }
    definitions.push(definition);
  }
  return definitions;
}
