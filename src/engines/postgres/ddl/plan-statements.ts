import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import type { Table } from '../../../model/schema.js';
import { DATABASE_KIND } from '../native/database-facts.js';
import { EXTENSION_ROWS_KIND } from '../native/extension-rows.js';
import { doBlock, quoteText } from '../quoter.js';
import { LinkStatements } from './link-statements.js';
import { withVersionFallback } from './version-fallback.js';

const DUPLICATE = `duplicate_object OR duplicate_table OR duplicate_function OR duplicate_schema
  OR invalid_table_definition OR object_not_in_prerequisite_state`;

/** Wraps a definition so that it is skipped if its object exists. An optional one only warns of any other failure. */
function unlessPresent({ sql, optional, kind, name }: DdlStatement): string {
  const skipped = quoteText(`${kind.toLowerCase()} ${name}`);
  const otherwise = optional ? `\nWHEN OTHERS THEN RAISE WARNING 'Left out the %: %', ${skipped}, SQLERRM;` : '';
  return `${doBlock(`BEGIN EXECUTE ${quoteText(sql)};\nEXCEPTION WHEN ${DUPLICATE} THEN NULL;${otherwise} END`)};`;
}

/** Returns a table's keys and indexes, if they come out the same when made before the other tables are loaded. */
export function earlyIndexes({ definitions }: CreatePlan, table: Table): DdlStatement[] {
  // An expression may call a function that reads other tables.
  if (table.partitioning || table.indexes.some(({ special }) => special)) return [];
  // The server might give a primary key the name that an index is yet to take.
  if (definitions.some(({ kind, name }) => kind === 'INDEX' && /_pkey\d*$/.test(name))) return [];
  return definitions.filter(
    ({ phase, kind, table: owner }) => phase === 'index' && owner === table.id && kind !== 'CHECK CONSTRAINT',
  );
}

function createSchema({ name, sql }: DdlStatement): string {
  // IF NOT EXISTS would still demand the right to create schemas.
  const absent = `NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = ${quoteText(name)})`;
  return `${doBlock(`BEGIN IF ${absent} THEN EXECUTE ${quoteText(sql)}; END IF; END`)};`;
}

/** Tells whether the plan makes all of the source's tables, and so adds to no earlier copy. */
function isWhole({ tables, source }: CreatePlan): boolean {
  return tables.length === source?.tables.length;
}

function statementFor(createPlan: CreatePlan, definition: DdlStatement, repeatable: boolean): string {
  const { kind, sql, options, optional } = definition;
  if (kind === 'SCHEMA') return createSchema(definition);
  if (kind === EXTENSION_ROWS_KIND && isWhole(createPlan) && !repeatable) {
    return unlessPresent({ ...definition, sql: options ?? sql });
  }
  const statement = withVersionFallback(definition);
  return optional || repeatable ? unlessPresent({ ...definition, sql: statement }) : statement;
}

/** This is a definition, and the statement that carries it out. */
export interface DefinitionStep {
  definition: DdlStatement;
  sql: string;
}

interface StepOptions {
  /** The steps skip what exists. */
  repeatable?: boolean;
  /** Rewrites a definition's SQL, to make its object in another place. */
  place?: (sql: string) => string;
}

/** Returns the steps for some of a plan's definitions, in order. */
export function stepsFor(
  createPlan: CreatePlan,
  definitions: DdlStatement[],
  { repeatable = false, place }: StepOptions = {},
): DefinitionStep[] {
  const concernsLinks = definitions.some(({ phase }) => phase === 'link' || phase === 'object');
  const links = concernsLinks ? new LinkStatements(createPlan) : undefined;
  const steps: DefinitionStep[] = [];
  for (const given of definitions) {
    const placed = place ? { ...given, sql: place(given.sql) } : given;
    const definition = links ? links.adapt(given, placed) : placed;
    if (!definition || definition.kind === DATABASE_KIND) continue;
    steps.push({ definition: given, sql: statementFor(createPlan, definition, repeatable) });
  }
  return steps;
}

export function statementsFor(createPlan: CreatePlan, definitions: DdlStatement[], repeatable = false): string[] {
  return stepsFor(createPlan, definitions, { repeatable }).map(({ sql }) => sql);
}

export function inPhases({ definitions }: CreatePlan, ...phases: DdlStatement['phase'][]): DdlStatement[] {
  return definitions.filter(({ phase }) => phases.includes(phase));
}

interface LastDefinitions {
  objects: DdlStatement[];
  refreshes: DdlStatement[];
  eventTriggers: DdlStatement[];
}

/** Returns what is left to make once the links exist, in the order in which it is made. */
export function lastDefinitions(createPlan: CreatePlan): LastDefinitions {
  const last: LastDefinitions = { objects: [], refreshes: [], eventTriggers: [] };
  for (const definition of inPhases(createPlan, 'object')) {
    const { kind, name } = definition;
    const isEventTrigger = (kind === 'COMMENT' ? name : kind).startsWith('EVENT TRIGGER');
    // An event trigger comes after all else, as it would fire on the load's own statements.
    if (isEventTrigger) last.eventTriggers.push(definition);
    else if (kind === 'REFRESH') last.refreshes.push(definition);
    else last.objects.push(definition);
  }
  return last;
}
