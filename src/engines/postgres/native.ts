import type { Token } from '../../codec/sql-lexer.js';
import { is, listAt, splice } from '../../codec/sql-tokens.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { Schema } from '../../model/schema.js';
import { type DumpEntry, dumpEntries } from './native/dump-entries.js';
import { quoter } from './quoter.js';

// The lists below hold pg_dump's words for kinds of object.

/** Each of these would let the copy reach another server. */
const REMOTE = /^(SERVER|USER MAPPING|SUBSCRIPTION|FOREIGN DATA WRAPPER)\b/;
const REMOTE_EXTENSION = /_fdw$|^citus(_columnar)?$/;
/** A table with one of these access methods becomes a plain one. The second is that of Citus, which is left out. */
const PLAIN_METHODS = ['heap', 'columnar'];
const INDEXES = ['CONSTRAINT', 'CHECK CONSTRAINT', 'INDEX', 'INDEX ATTACH'];
/** Other code finds these objects by name, so their names must be exact. */
const LOOKED_UP = ['SCHEMA', 'PUBLICATION', 'EVENT TRIGGER'];
/** The first entry of one of these kinds starts the part of the dump that runs after the rows. */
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

/** Rewrites CREATE FOREIGN TABLE … SERVER … as a table that holds its own rows. */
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

function reachesOtherServer({ kind, name }: DumpEntry): boolean {
  if (kind === 'EXTENSION') return REMOTE_EXTENSION.test(name);
  // A comment's name starts with the kind of object that it is on.
  return REMOTE.test(kind === 'COMMENT' ? name : kind);
}

function usingAccessMethod(method: string, sql: string): string {
  const using = (value: string): string => `SET LOCAL default_table_access_method = ${quoter.quote(value)};`;
  return `${using(method)}\n${sql}\n${using('heap')}`;
}

function sqlOf({ kind, tokens, statements, accessMethod }: DumpEntry, dump: string): string {
  const isForeign = is(tokens[1], 'FOREIGN') || (kind === 'COMMENT' && is(tokens[2], 'FOREIGN'));
  const end = statements.at(-1)?.at(-1)?.end;
  const sql = isForeign ? localTable(dump, statements) : dump.slice(tokens[0].start, end);
  if (kind === 'PUBLICATION') return quietly(sql);
  const storesRows = kind === 'TABLE' || kind === 'MATERIALIZED VIEW';
  return storesRows && !PLAIN_METHODS.includes(accessMethod) ? usingAccessMethod(accessMethod, sql) : sql;
}

function nameOf({ kind, name, tokens }: DumpEntry): string {
  if (!LOOKED_UP.includes(kind)) return name;
  // The header has a space for each line break in a name, so the name is taken from the statement.
  return tokens.find((token) => token.kind === 'name')?.value ?? name;
}

/** Maps the quoted name of each table and partition to the id of the whole table. */
function tableIdsByName(schema: Schema): Map<string, string> {
  const ids = new Map<string, string>();
  for (const table of schema.tables) {
    for (const part of [table, ...(table.partitioning?.partitions ?? [])]) ids.set(quoter.tableName(part), table.id);
  }
  return ids;
}

/** Returns the id of the table that an entry belongs to, if it belongs to one. */
function tableOf({ kind, tokens }: DumpEntry, tableIds: Map<string, string>): string | undefined {
  if (!OF_A_TABLE.includes(kind)) return undefined;
  const at = tokens.findIndex(
    (token, index) => is(token, 'TABLE', 'ONLY', 'ON', 'BY', 'COLUMN', 'FROM') && is(tokens[index + 2], '.'),
  );
  if (at < 0) return undefined;
  return tableIds.get(quoter.tableName({ schema: tokens[at + 1].value, name: tokens[at + 3].value }));
}

function phaseOf({ kind }: DumpEntry, table: string | undefined, afterRows: boolean): DdlStatement['phase'] {
  if (!afterRows) return table ? 'table' : 'setup';
  if (kind === 'FK CONSTRAINT') return 'link';
  if (kind === 'INDEX ATTACH' || (table && INDEXES.includes(kind))) return 'index';
  return 'object';
}

function isPrivileged({ kind, name }: DumpEntry): boolean {
  return PRIVILEGED.test(kind === 'COMMENT' ? `${kind} ${name}` : kind);
}

function linkColumns({ tokens }: DumpEntry): string[] {
  // The last column may follow the word PERIOD.
  return listAt(tokens, 0).items.map((item) => item[item.length - 1].value);
}

/** Turns pg_dump's output into the definitions for `"schema": "copy"`, less what would reach another server. */
export function definitionsOf(dump: string, schema: Schema, leaveOut: (what: string) => void): DdlStatement[] {
  const tableIds = tableIdsByName(schema);
  const definitions: DdlStatement[] = [];
  let afterRows = false;
  for (const entry of dumpEntries(dump)) {
    const { kind, name } = entry;
    if (entry.statements.length === 0) continue;
    // An extension brings its own comment, which only its owner could set again.
    if (kind === 'COMMENT' && name.startsWith('EXTENSION ')) continue;
    if (reachesOtherServer(entry)) {
      if (kind !== 'COMMENT') leaveOut(`${kind.toLowerCase()} ${name}`);
      continue;
    }
    if (AFTER_ROWS.includes(kind) || kind.startsWith('PUBLICATION')) afterRows = true;

    const table = tableOf(entry, tableIds);
    const definition: DdlStatement = {
      phase: phaseOf(entry, table, afterRows),
      kind,
      name: nameOf(entry),
      table,
      sql: sqlOf(entry, dump),
      optional: isPrivileged(entry) || undefined,
    };
    if (definition.phase === 'link') definition.columns = linkColumns(entry);
    definitions.push(definition);
  }
  return definitions;
}
