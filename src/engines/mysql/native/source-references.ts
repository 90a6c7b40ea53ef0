import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import type { Schema } from '../../../model/schema.js';
import { requalify } from './requalify.js';

// This file is the second line of defence after `requalify`, and so it reads SQL without the lexer.

const HAS_BODY = /^(VIEW|TRIGGER|FUNCTION|PROCEDURE|PACKAGE)/;
const RUNS_STRINGS = /\bPREPARE\s+\S+\s+FROM\b|\bEXECUTE\s+IMMEDIATE\b/i;
const LETTER = '[\\w$\\u0080-\\uffff]';
const BEFORE_TABLE =
  /\b(?<!KEY\s+)(FROM|JOIN|INTO|UPDATE|INSERT|REPLACE|IGNORE|TABLES?|TRUNCATE|CALL|EXISTS|USING|VIEW)\s*$/i;
const BEFORE_OPERAND = /\b(EXTRACT|TRIM|SUBSTR|SUBSTRING|MID)\s*\([^()]*\bFROM\s*$/i;

function sqlModeOf({ options }: DdlStatement): string {
  return /sql_mode = '([^']*)'/.exec(options ?? '')?.[1] ?? '';
}

/** Returns the part of a body that may run: all but its comments and, unless `keepStrings` is set, its strings. */
function runnablePart(definition: DdlStatement, keepStrings: boolean): string {
  const mode = sqlModeOf(definition);
  const string = (mark: string): string =>
    mode.includes('NO_BACKSLASH_ESCAPES') ? `${mark}[^${mark}]*${mark}` : `${mark}(?:[^${mark}\\\\]|\\\\[^])*${mark}`;
  const ansi = mode.includes('ANSI_QUOTES');
  const names = ansi ? '`[^`]*`|"[^"]*"' : '`[^`]*`';
  const strings = ansi ? string("'") : `${string("'")}|${string('"')}`;
  const comments = '#[^\\n]*|--(?=\\s)[^\\n]*|/\\*M?!\\d*|/\\*[^]*?\\*/|\\*/';
  return definition.sql.replace(
    new RegExp(`(${names})|(${strings})|${comments}`, 'g'),
    (_, name?: string, text?: string) => name ?? (keepStrings && text ? text.replace(/\\[nrt]/g, ' ') : ' '),
  );
}

/** Returns a pattern for the name, bare or in any quotes. */
function patternFor(name: string): string {
  const escaped = name.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replace(/[`"']/g, '$&+');
  return `(?:[\`"[]${escaped}\\\\?[\`"\\]]|(?<!${LETTER}|[@\`"[])${escaped}(?!${LETTER}))`;
}

function namesAsQualifier(code: string, database: string, source: Schema): boolean {
  const name = patternFor(database);
  if (new RegExp(`\\b(DATABASE|SCHEMA)\\s+(IF\\s+EXISTS\\s+)?${name}`, 'i').test(code)) return true;
  // `shop.x` is a column where the body also has a table or an alias called `shop`.
  const hasNamesake = /^(new|old)$/i.test(database) || new RegExp(`${name}(?!\\s*\\.)`, 'i').test(code);
  const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
  const qualified = new RegExp(`(?<![./]\\s*)${name}\\s*\\.\\s*(?:[\`"]([^\`"]*)[\`"]|(${LETTER}*))\\s*([.(]?)`, 'gi');
  return [...code.matchAll(qualified)].some((match) => {
    const [, quoted, bare, following] = match;
    const before = code.slice(Math.max(0, match.index - 200), match.index);
    if (!hasNamesake || following || (BEFORE_TABLE.test(before) && !BEFORE_OPERAND.test(before))) return true;
    const isSecondPart = (thing: { name: string }): boolean => same(thing.name, quoted ?? bare);
    const isObject = source.tables.some(isSecondPart) || source.objects.some(isSecondPart);
    return isObject && !source.tables.some(({ columns }) => columns.some(isSecondPart));
  });
}

/** Returns the database of the source that a body could reach, if there is one. */
function reachedBy(
  definition: DdlStatement,
  { databases, source, schemaRunsStrings }: { databases: string[]; source: Schema; schemaRunsStrings: boolean },
): string | undefined {
  const code = runnablePart(definition, false);
  const passesStringsOn = schemaRunsStrings && definition.kind === 'PROCEDURE' && /\bCALL\b/i.test(code);
  const runsStrings = RUNS_STRINGS.test(code) || passesStringsOn;
  const text = runsStrings ? runnablePart(definition, true) : code;
  return databases.find((database) => {
    // A view can do no harm by reading a further database.
    if (definition.kind === 'VIEW' && database !== source.defaultSchema) return false;
    // A string that is just the name may be joined to a dot and a table's name when the body runs.
    const isBuiltLater =
      runsStrings && [`'${database}'`, `"${database}"`, `'\`${database}\`'`].some((string) => text.includes(string));
    return isBuiltLater || namesAsQualifier(text, database, source);
  });
}

/**
 * Returns the plan without each view, trigger and routine that would read or write the source from the copy.
 * `destination` is the database that gets them, which on another server may have the source's name.
 */
export function withoutSourceReferences(
  createPlan: CreatePlan,
  warn: (message: string) => void,
  destination?: string,
): CreatePlan {
  const { source } = createPlan;
  if (!source) return createPlan;
  const read = new Set([source.defaultSchema, ...source.tables.map((table) => table.schema)]);
  const databases = [...read].filter((database) => database !== destination);
  const schemaRunsStrings = createPlan.definitions.some(
    ({ kind, sql }) => HAS_BODY.test(kind) && RUNS_STRINGS.test(sql),
  );
  const definitions = createPlan.definitions.flatMap((given) => {
    if (!HAS_BODY.test(given.kind)) return [given];
    // An entry of the cache may come from a release that missed some qualifiers.
    const sql = requalify(given.sql, { database: source.defaultSchema, sqlMode: sqlModeOf(given) });
    const definition = { ...given, sql };
    const reached = reachedBy(definition, { databases, source, schemaRunsStrings });
    if (reached === undefined) return [definition];
    warn(
      `Left out the ${given.kind.toLowerCase()} ${given.name}. It names the database ${reached}, so from the copy it ` +
        'could reach the source. Take that name out of it, or create it in the copy yourself.',
    );
    return [];
  });
  return { ...createPlan, definitions };
}
