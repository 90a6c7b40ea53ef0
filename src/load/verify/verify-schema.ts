import type { Context } from '../../model/context.js';
import type { CreatePlan, PortableSchema } from '../../model/ddl.js';
import type { Destination } from '../../model/destination.js';
import type { Engine } from '../../model/engine.js';
import { messageOf } from '../../model/errors.js';
import type { LoadSettings } from '../../model/job.js';
import type { Table } from '../../model/schema.js';
import type { TargetSchema } from '../../translate/target-schema.js';
import { CatalogComparison } from './catalog-comparison.js';
import type { Difference } from './difference.js';

const SHOWN_DIFFERENCES = 50;
const CHANGES_SCHEMA = /\b(alter|create|drop|rename|truncate|setval|sqlite_sequence)\b/i;
const DROPS_DEPENDENTS = /\bdrop\b[^;]*\bcascade\b/i;

/** An intent describes what a load set out to create. */
export interface Intent {
  targetSchema: TargetSchema;
  created: CreatePlan;
  engine: Engine;
  settings: LoadSettings;
  /** These warnings and notices have been given already, and may have listed a difference. */
  messages: readonly string[];
}

/** A portable table keeps its defaults and checks apart, in a form that is no engine's. Only their presence counts. */
function withDefaultsAndChecks(table: Table, { defaults, checks }: PortableSchema): Table {
  return {
    ...table,
    columns: table.columns.map((column) => (defaults.has(column) ? { ...column, default: '' } : column)),
    checks: (checks.get(table) ?? []).map(({ name }) => ({ name, expression: '' })),
  };
}

function differencesIn(destination: Destination, { targetSchema, created, engine, settings }: Intent): Difference[] {
  const { schema: found, hostSchemas = [] } = destination;
  const { portable, source } = targetSchema;
  const isVerbatim = !portable && source.flavour === found.flavour;
  const catalog = new CatalogComparison(found, isVerbatim ? 'verbatim' : 'structural', Boolean(engine.defaultSchema));
  const tables = created.tables.map((table) => (portable ? withDefaultsAndChecks(table, portable) : table));
  const differences = [
    ...tables.flatMap((table) => catalog.ofTable(table)),
    ...created.links.flatMap((link) => catalog.ofLink(link)),
  ];
  // A merge that adds only some tables does not promise the views and routines.
  const ownTables = [...targetSchema.tables.values()].filter(({ schema }) => !hostSchemas.includes(schema));
  const promisesObjects = !portable && tables.length === ownTables.length;
  const userSql = [...settings.preConstraintSql, ...settings.postSubsetSql];
  if (promisesObjects && !userSql.some((sql) => DROPS_DEPENDENTS.test(sql))) {
    const objects = source.objects.filter(({ kind }) => created.constraints || !kind.startsWith('link'));
    differences.push(...catalog.ofObjects(objects));
  }
  // The user's SQL may have caused any difference in a table or object that it names.
  const changes = userSql.filter((sql) => CHANGES_SCHEMA.test(sql)).map((sql) => sql.toLowerCase());
  const isUsersOwn = ({ subjects }: Difference): boolean =>
    subjects.some((name) => changes.some((sql) => sql.includes(name.toLowerCase())));
  return differences.filter((difference) => !isUsersOwn(difference));
}

/** Tells whether the name stands in the text, and not just as a part of a longer one. */
function mentions(text: string, name: string): boolean {
  const isWordCharacter = (character = ' '): boolean => /[\p{L}\p{N}_]/u.test(character);
  for (let at = text.indexOf(name); at >= 0 && at < text.length; at = text.indexOf(name, at + 1)) {
    if (!isWordCharacter(text[at - 1]) && !isWordCharacter(text[at + name.length])) return true;
  }
  return false;
}

function notYetListed(differences: Difference[], messages: readonly string[]): Difference[] {
  const clauses = messages.flatMap((message) => message.split('; '));
  const isListed = (words: string[]): boolean =>
    clauses.some((clause) => words.every((word) => mentions(clause, word)));
  return differences.filter(({ names }) => !names.some(isListed));
}

/**
 * Reads the destination's catalog after a load, and warns of what is missing or different there, unless one of the
 * run's earlier messages names it. The load has been committed by now, so nothing here may fail the run.
 */
export async function verifySchema(destination: Destination, intent: Intent, context: Context): Promise<void> {
  if (intent.created.tables.length === 0) return;
  try {
    await destination.inspect();
  } catch (error) {
    if (!context.signal.aborted) {
      context.warn(`The load is complete, but its schema was not checked. ${messageOf(error)}`);
    }
    return;
  }
  const texts = notYetListed(differencesIn(destination, intent), intent.messages).map(({ text }) => text);
  if (texts.length === 0) return;
  const more = texts.length > SHOWN_DIFFERENCES ? `; and ${texts.length - SHOWN_DIFFERENCES} more` : '';
  context.warn(
    `The copy's schema is not as it was meant to be: ${texts.slice(0, SHOWN_DIFFERENCES).join('; ')}${more}.`,
  );
}
