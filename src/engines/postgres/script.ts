import type { CreatePlan } from '../../model/ddl.js';
import type { ScriptPlan, ScriptWriter } from '../../model/engine.js';
import { type InsertDialect, insertWriter, onConflict } from '../sql/insert.js';
import { inPhases, lastDefinitions, statementsFor } from './ddl/plan-statements.js';
import { loadSearchPath, localSettings, WRITE_SETTINGS } from './load/load-settings.js';
import { advanceSequences } from './load/sequences.js';
import {
  LEND_SEARCH_PATH,
  replicaIdentitiesFor,
  type Suspension,
  suspendEventTriggers,
  suspension,
} from './load/suspensions.js';
import { analyze, droppableLinks, enabledTriggers } from './load/table-sql.js';
import { sourceDatabase } from './native/database-facts.js';
import { quoter, quoteText, SET_SEARCH_PATH, VALUE_SETTINGS } from './quoter.js';

const SETTINGS = { ...VALUE_SETTINGS, ...WRITE_SETTINGS, transform_null_equals: 'off', statement_timeout: '0' };
export const BEGIN = [
  'BEGIN;',
  ...Object.entries(SETTINGS).map(([name, value]) => `SET LOCAL ${name} = ${quoteText(value)};`),
  `${SET_SEARCH_PATH};`,
];

/** Returns a condition that is true if a column holds a value. It compares texts, as not every type has an equality. */
export const holds: InsertDialect['holds'] = ({ name, declared }, literal) =>
  `${quoter.quote(name)}::text IS NOT DISTINCT FROM CAST(${literal} AS ${declared})::text`;

export const modifier: InsertDialect['modifier'] = (columns) =>
  columns.some((column) => column.autoIncrement) ? ' OVERRIDING SYSTEM VALUE' : '';

/** Tells whether the tables may be there already, with their constraints and triggers in force. */
const mayExist = ({ create, onDuplicate }: ScriptPlan): boolean => !create || onDuplicate !== 'error';

/** Disables triggers, and drops links where the order of the rows cannot satisfy them. */
function suspendRules({ tables, cyclic, dangling, onDuplicate }: ScriptPlan): Suspension {
  const queries = [enabledTriggers(tables)];
  if (cyclic || dangling.length > 0) queries.push(droppableLinks(tables, [], dangling));
  if (onDuplicate === 'override') queries.push(replicaIdentitiesFor(tables));
  return suspension('releases', ...queries);
}

function lendingSearchPath({ definitions }: CreatePlan, statements: string[]): string[] {
  if (!definitions.some(({ kind }) => kind === 'FUNCTION')) return statements;
  return [LEND_SEARCH_PATH.begin, ...statements, LEND_SEARCH_PATH.end];
}

function beforeRows(create: CreatePlan, repeatable: boolean): string[] {
  const tables = statementsFor(create, inPhases(create, 'setup', 'table'), repeatable);
  const path = loadSearchPath(sourceDatabase(create));
  const indexes = repeatable ? lendingSearchPath(create, statementsFor(create, inPhases(create, 'index'), true)) : [];
  // The second path has the schemas of the new extensions too.
  return [path, ...tables, path, ...indexes];
}

function afterRows(plan: ScriptPlan, create: CreatePlan): string[] {
  const repeatable = mayExist(plan);
  const { objects, refreshes, eventTriggers } = lastDefinitions(create);
  const statements = [
    ...(repeatable ? [] : statementsFor(create, inPhases(create, 'index'))),
    ...statementsFor(create, inPhases(create, 'link'), repeatable),
    // Row security, which comes with the objects, could hide the highest key.
    `${advanceSequences(plan.tables)};`,
    ...statementsFor(create, objects, repeatable),
    ...analyze(create.tables),
    ...(refreshes.length > 0 ? [localSettings(sourceDatabase(create)?.sessionSettings)] : []),
    ...statementsFor(create, refreshes, repeatable),
  ];
  return [...lendingSearchPath(create, statements), ...statementsFor(create, eventTriggers, repeatable)];
}

/** Writes the parts of a `dumpsql` script, which runs as one transaction. */
export const script: ScriptWriter = {
  opening(plan) {
    const { create } = plan;
    if (!mayExist(plan) && create) return [...BEGIN, ...beforeRows(create, false)];
    const schema = create ? beforeRows(create, true) : [];
    return [...BEGIN, suspendEventTriggers(create).begin, ...schema, suspendRules(plan).begin];
  },

  insert: insertWriter({
    ...quoter,
    modifier,
    onKeyClash: (key, overwritten) => onConflict(quoter, key, overwritten),
    holds,
  }),

  closing(plan) {
    const { create, tables } = plan;
    const rest = create ? afterRows(plan, create) : [`${advanceSequences(tables)};`];
    if (!mayExist(plan)) return [...rest, 'COMMIT;'];
    const restoring = ['SET CONSTRAINTS ALL IMMEDIATE;', suspendRules(plan).end];
    return [...restoring, ...rest, suspendEventTriggers(create).end, 'COMMIT;'];
  },
};
