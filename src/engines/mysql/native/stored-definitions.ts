import { tokenize } from '../../../codec/sql-lexer.js';
import { is, nameIn } from '../../../codec/sql-tokens.js';
import type { DdlStatement } from '../../../model/ddl.js';
import { codeOf } from '../../../model/errors.js';
import type { Schema } from '../../../model/schema.js';
import { orderGroups } from '../../../util/graph-algorithms.js';
import { matching } from '../../../util/matching.js';
import { showCreateObject } from '../catalog/show-create.js';
import { LOAD_MODE, quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';
import { warnOfBuiltInClashes } from './builtin-clashes.js';
import { requalify } from './requalify.js';

const ACCOUNT_PART = /(`(``|[^`])*`|"(""|[^"])*"|[^\s@]+)/.source;
const DEFINER = new RegExp(`\\sDEFINER=${ACCOUNT_PART}(@${ACCOUNT_PART})?(?=\\s)`);
const RETURNS_LOST_LABEL = /\) RETURNS (enum|set)\('[^\n]*\?[^\n]*'\)/;

export function withoutDefiner(sql: string): string {
  return sql.replace(DEFINER, '');
}

/** Returns the table that a trigger is on. MariaDB shows its name as it was typed, in whichever letter case. */
function tableOfTrigger(sql: string, sqlMode: string, { tables }: Schema): string {
  const tokens = tokenize(sql, 'mysql', { sqlMode });
  const typed = nameIn(sql, tokens[tokens.findIndex((token) => is(token, 'ON')) + 1]);
  const [table] = matching(tables, typed, ({ id }) => [id]);
  return table?.id ?? typed;
}

/**
 * The copy's body is sent in UTF-8, so it keeps its client's character set only where the bytes are the same in that.
 */
function clientCharsetFor(sql: string, own: string): string {
  const differs = /^utf8(mb3)?$/.test(own) ? /[\u{10000}-\u{10ffff}]/u : /[\u0080-\uffff]/;
  return differs.test(sql) ? 'utf8mb4' : own;
}

async function readSequence(session: MysqlSession, database: string, name: string): Promise<DdlStatement[]> {
  const qualified = `${quote(database)}.${quote(name)}`;
  const [[, shown]] = await session.query(`SHOW CREATE SEQUENCE ${qualified}`);
  const [[next]] = await session.query(`SELECT next_not_cached_value FROM ${qualified}`);
  return [
    { name, kind: 'SEQUENCE', phase: 'setup', sql: String(shown).replace(/^CREATE SEQUENCE/, '$& IF NOT EXISTS') },
    { name, kind: 'SEQUENCE SET', phase: 'object', sql: `DO SETVAL(${quote(name)}, ${next}, 0)` },
  ];
}

async function readObject(
  session: MysqlSession,
  schema: Schema,
  { kind, name }: Schema['objects'][number],
): Promise<DdlStatement[]> {
  const database = schema.defaultSchema;
  if (kind === 'sequence') return readSequence(session, database, name);
  const shown = await showCreateObject(session, kind, `${quote(database)}.${quote(name)}`);
  if (!shown) return [];
  const { sqlMode = LOAD_MODE, collation } = shown;
  if (session.side === 'source' && RETURNS_LOST_LABEL.test(shown.sql)) {
    session.context.warn(
      `The ${kind} ${name} returns an ENUM or SET with a "?" in a label. If that stands for a character such as an ` +
        'emoji, which the server does not show, the copy has a plain "?" there.',
    );
  }
  // A body that names its own database would, in the copy, read and write the source.
  const own = { database, sqlMode, ignoreCase: session.caselessNames };
  const sql = requalify(withoutDefiner(shown.sql), own);
  if (session.side === 'source') {
    await warnOfBuiltInClashes(session, schema, { label: `${kind} ${name}`, sql: shown.sql, options: own });
  }
  const options =
    `SET sql_mode = ${quoteText(sqlMode)}, collation_connection = ${quoteText(collation)}, ` +
    `character_set_client = ${quoteText(clientCharsetFor(sql, shown.charset))}`;
  const table = kind === 'trigger' ? tableOfTrigger(sql, sqlMode, schema) : undefined;
  return [{ kind: kind.toUpperCase(), name, phase: 'object', sql, options, table }];
}

/**
 * Reads the DDL of sequences, routines, views and triggers, each after what it needs. Those that the user may not read
 * go to `hidden`.
 */
export async function readObjects(
  session: MysqlSession,
  schema: Schema,
  hidden: (object: Schema['objects'][number]) => void,
): Promise<DdlStatement[]> {
  const definitions: DdlStatement[] = [];
  await session.withRawResults(async () => {
    for (const object of schema.objects.filter(({ kind }) => kind !== 'event')) {
      const found = await readObject(session, schema, object).catch((error: unknown) => {
        if (!/DENIED|NO_EXPLAIN|DOES_NOT_EXIST/.test(codeOf(error) ?? '')) throw error;
        return [];
      });
      if (found.length === 0) hidden(object);
      definitions.push(...found.map((definition) => ({ ...definition, flavour: session.flavour })));
    }
  });
  return inCreationOrder(definitions);
}

/** Puts triggers first, then sequences and routines, and then each view after the views that it reads. */
function inCreationOrder(definitions: DdlStatement[]): DdlStatement[] {
  const views = new Map(definitions.filter(({ kind }) => kind === 'VIEW').map((view) => [view.name, view]));
  const uses = [...views.values()].flatMap((view) =>
    tokenize(view.sql, 'mysql').flatMap(({ value }, at, tokens) => {
      const used = is(tokens[at - 1], 'AS', '.') ? undefined : views.get(value);
      return used ? [[used, view] as const] : [];
    }),
  );
  const others = definitions.filter(({ kind }) => kind !== 'VIEW' && kind !== 'TRIGGER');
  const triggers = definitions.filter(({ kind }) => kind === 'TRIGGER');
  return [...triggers, ...others, ...orderGroups([...views.values()], uses).flat()];
}
