import type { Definition } from '../../model/engine.js';
import { codeOf } from '../../model/errors.js';
import { orderGroups } from '../../model/order.js';
import type { Schema } from '../../model/schema.js';
import { is, nameIn, splice, tokenize } from '../../model/sql-tokens.js';
import type { Catalog } from './catalog.js';
import type { MysqlSession } from './session.js';
import { LOAD_MODE, quote, quoteText } from './speller.js';

const DEFINER = /\sDEFINER=(`(``|[^`])*`|\S+?)(@(`(``|[^`])*`|\S+))?(?=\s)/;

export function withoutDefiner(sql: string): string {
  return sql.replace(DEFINER, '');
}

/** Rewrites `database.thing`, for things that the database has. An empty `to` drops the qualifier. */
export function requalify(sql: string, database: string, things: Set<string>, to = ''): string {
  if (!sql.includes(database.replaceAll('`', '``'))) return sql;
  const tokens = tokenize(sql, 'mysql');
  const edits = tokens.flatMap((token, at) => {
    const [dot, thing] = [tokens[at + 1], tokens[at + 2]];
    const named = (token.kind === 'name' || token.kind === 'word') && nameIn(sql, token) === database;
    if (!named || !is(dot, '.') || is(tokens[at - 1], '.') || !thing || !things.has(nameIn(sql, thing))) return [];
    return [{ start: token.start, end: dot.end, text: to && `${quote(to)}.` }];
  });
  return splice(sql, edits);
}

function thingsIn({ tables, objects }: Schema): Set<string> {
  return new Set([...tables, ...objects].map(({ name }) => name));
}

async function readObject(
  session: MysqlSession,
  schema: Schema,
  { kind, name }: Schema['objects'][number],
): Promise<Definition[]> {
  const qualified = `${quote(schema.defaultSchema)}.${quote(name)}`;
  const [row] = await session.query(`SHOW CREATE ${kind} ${qualified}`);
  const shown = row[kind === 'view' || kind === 'sequence' ? 1 : 2];
  if (shown === null) return [];
  // A body that names its own database would, in the copy, read and write the source.
  const sql = requalify(withoutDefiner(String(shown)), schema.defaultSchema, thingsIn(schema));
  const own = { kind: kind.toUpperCase(), name };
  if (kind === 'sequence') {
    const [[next]] = await session.query(`SELECT next_not_cached_value FROM ${qualified}`);
    return [
      { ...own, phase: 'setup', sql: sql.replace(/^CREATE SEQUENCE/, '$& IF NOT EXISTS') },
      { name, kind: 'SEQUENCE SET', phase: 'object', sql: `DO SETVAL(${quote(name)}, ${next}, 0)` },
    ];
  }
  const [mode, collation] = kind === 'view' ? [LOAD_MODE, row[3]] : [row[1], row[4]];
  const options = `SET sql_mode = ${quoteText(String(mode))}, collation_connection = ${quoteText(String(collation))}`;
  const tokens = kind === 'trigger' ? tokenize(sql, 'mysql') : [];
  const on = tokens.findIndex((token) => is(token, 'ON'));
  return [{ ...own, phase: 'object', sql, options, table: on < 0 ? undefined : nameIn(sql, tokens[on + 1]) }];
}

/** Sequences, routines, views and triggers, each after what it needs. Those that the user may not read go to `hidden`. */
export async function readObjects(
  session: MysqlSession,
  schema: Schema,
  hidden: (object: Schema['objects'][number]) => void,
): Promise<Definition[]> {
  const definitions: Definition[] = [];
  for (const object of schema.objects.filter(({ kind }) => kind !== 'event')) {
    const found = await readObject(session, schema, object).catch((error: unknown) => {
      if (!/DENIED|NO_EXPLAIN|DOES_NOT_EXIST/.test(codeOf(error) ?? '')) throw error;
      return [];
    });
    if (found.length === 0) hidden(object);
    definitions.push(...found.map((definition) => ({ ...definition, flavour: session.flavour })));
  }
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

/** Without these rights the server lists no triggers or routines, and says nothing of it. */
async function missingGrants(
  session: MysqlSession,
  database: string,
): Promise<{ triggers: boolean; routines: boolean }> {
  const grants = (await session.query('SHOW GRANTS')).flatMap(([line]) => {
    const [, rights, scope] = /^GRANT (.+?) ON (\S+) TO /.exec(String(line)) ?? [];
    return rights ? [{ rights: rights.split(', '), scope: scope.replace(/[`\\]/g, '') }] : [];
  });
  const covers = (scope: string, wanted: string): boolean =>
    scope === '*.*' || scope === wanted || (scope.includes('%') && wanted.startsWith(scope.split('%')[0]));
  const has = (right: string, wanted: string): boolean =>
    grants.some(
      ({ rights, scope }) => covers(scope, wanted) && (rights.includes(right) || rights.includes('ALL PRIVILEGES')),
    );
  const routines = has('SELECT', 'mysql.proc') || has('SELECT', 'mysql.*') || has('SHOW_ROUTINE', '*.*');
  return { triggers: !has('TRIGGER', `${database}.*`), routines: !routines && !has('EXECUTE', `${database}.*`) };
}

/** All of a source's DDL, with a warning for what its user's rights hide. */
export async function readNativeSchema(session: MysqlSession, { schema, definitions }: Catalog): Promise<Definition[]> {
  const { context } = session;
  const database = schema.defaultSchema;
  const routineGrant = session.mariadb ? 'GRANT SELECT ON mysql.proc' : 'GRANT SHOW_ROUTINE ON *.*';
  const grantFor = (kind: string): string =>
    /view|trigger/.test(kind)
      ? `GRANT ${kind === 'view' ? 'SHOW VIEW' : 'TRIGGER'} ON ${quote(database)}.*`
      : routineGrant;
  const missing = await missingGrants(session, database);
  if (missing.triggers)
    context.warn(`Any triggers of the source are hidden and not copied. They need ${grantFor('trigger')}.`);
  if (missing.routines)
    context.warn(`Any routines of the source are hidden and not copied. They need ${routineGrant}.`);
  const events = schema.objects.filter(({ kind }) => kind === 'event').map(({ name }) => name);
  if (events.length > 0) context.notice(`Scheduled events are left out: ${events.join(', ')}.`);

  const objects = await readObjects(session, schema, ({ kind, name }) =>
    context.warn(`The ${kind} ${name} is hidden and not copied. It needs ${grantFor(kind)}.`),
  );
  const things = new Set(schema.objects.map(({ name }) => name));
  return [...definitions.map((piece) => ({ ...piece, sql: requalify(piece.sql, database, things) })), ...objects];
}
