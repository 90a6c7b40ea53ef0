import type { CreatePlan, DdlStatement } from '../../model/ddl.js';
import type { ScriptWriter } from '../../model/engine.js';
import { type InsertDialect, insertWriter, onConflict } from '../sql/insert.js';
import { statementsFor, textsToRestore } from './ddl.js';
import { quoter } from './quoter.js';
import { replaceText } from './schema-edits.js';
import { keepReturns, shellText, withoutTerminatorLines } from './shell-text.js';

/** Renders a test that a column holds exactly this value, whatever its collation. */
export const holds: InsertDialect['holds'] = ({ name }, literal) =>
  `${quoter.quote(name)} IS ${literal} COLLATE BINARY`;

const insert = insertWriter({
  ...quoter,
  onKeyClash: (key, overwritten) => onConflict(quoter, key, overwritten),
  holds,
});

function statements(create: CreatePlan | undefined, phases: DdlStatement['phase'][], repeatable: boolean): string[] {
  return create ? statementsFor(create, phases, repeatable).map(shellText) : [];
}

/** Gives the tables back the parts that only their application can run. */
function restoration(create: CreatePlan | undefined): string[] {
  const swaps = create ? textsToRestore(create) : [];
  if (swaps.length === 0) return [];
  const updates = swaps.map(({ name, plain, whole }) => replaceText(name, withoutTerminatorLines(plain), whole));
  return [
    '.dbconfig defensive off',
    ...['PRAGMA writable_schema = ON', ...updates, 'PRAGMA writable_schema = RESET'].map((sql) => `${sql};`),
  ];
}

export const script: ScriptWriter = {
  opening({ create, onDuplicate }) {
    const repeatable = onDuplicate !== 'error';
    const tables = statements(create, repeatable ? ['setup', 'table', 'index'] : ['setup', 'table'], repeatable);
    return ['PRAGMA foreign_keys = OFF;', 'BEGIN;', ...tables];
  },

  // No literal holds a carriage return, but a name may.
  insert: (...given) => keepReturns(insert(...given)),

  closing({ create, onDuplicate }) {
    const repeatable = onDuplicate !== 'error';
    const indexes = repeatable ? [] : statements(create, ['index'], false);
    return [...indexes, ...statements(create, ['object'], repeatable), ...restoration(create), 'COMMIT;'];
  },
};
