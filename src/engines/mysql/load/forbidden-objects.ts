import { tokenize } from '../../../codec/sql-lexer.js';
import { is, nameIn } from '../../../codec/sql-tokens.js';
import type { DdlStatement } from '../../../model/ddl.js';
import { codeOf } from '../../../model/errors.js';
import { WORK_PREFIX } from '../catalog/work-prefix.js';
import type { Rights } from '../rights.js';

const PROBE = `${WORK_PREFIX}probe`;

/** A trial makes and drops a throwaway object of one kind. */
interface Trial {
  statements: string[];
  rights: string[];
}

function routineTrial(kind: string, rest: string): Trial {
  return {
    statements: [`DROP ${kind} IF EXISTS ${PROBE}`, `CREATE ${kind} ${PROBE}() ${rest}`, `DROP ${kind} ${PROBE}`],
    rights: ['CREATE ROUTINE', 'ALTER ROUTINE'],
  };
}

const TRIALS: Record<string, Trial> = {
  VIEW: {
    statements: [`CREATE VIEW ${PROBE}_view AS SELECT 1 AS one`, `DROP VIEW ${PROBE}_view`],
    rights: ['CREATE VIEW'],
  },
  PROCEDURE: routineTrial('PROCEDURE', 'DO 1'),
  FUNCTION: routineTrial('FUNCTION', 'RETURNS int DETERMINISTIC RETURN 1'),
  // If the trigger is refused, its table goes with the other work tables.
  TRIGGER: {
    statements: [
      `CREATE TABLE ${PROBE} (id int PRIMARY KEY)`,
      `CREATE TRIGGER ${PROBE} BEFORE INSERT ON ${PROBE} FOR EACH ROW DO 1`,
      `DROP TABLE ${PROBE}`,
    ],
    rights: ['TRIGGER'],
  },
};

/** Returns what to ask for, if the user may not create objects of a kind. */
async function remedyFor(rights: Rights, trial: Trial): Promise<string | undefined> {
  try {
    for (const sql of trial.statements) await rights.session.execute(sql);
    return undefined;
  } catch (error) {
    const code = codeOf(error) ?? '';
    if (/DENIED/.test(code)) return `That needs ${await rights.grantOf(trial.rights)}`;
    if (!/NEED_SUPER/.test(code)) throw error;
    return 'Set log_bin_trust_function_creators on the server, as it keeps a binary log.';
  }
}

/** Tells whether a body calls the routine, or names the view. */
function uses({ sql, options }: DdlStatement, { kind, name }: DdlStatement): boolean {
  const sqlMode = /sql_mode = '([^']*)'/.exec(options ?? '')?.[1];
  return tokenize(sql, 'mysql', { sqlMode }).some((token, at, tokens) => {
    if (token.kind === 'string' || nameIn(sql, token).toLowerCase() !== name.toLowerCase()) return false;
    if (kind === 'FUNCTION') return is(tokens[at + 1], '(') && !is(tokens[at - 1], 'INTO', 'PROCEDURE', 'CALL');
    if (kind === 'PROCEDURE') return is(tokens[at - 1], 'CALL');
    return kind === 'VIEW' && !is(tokens[at - 1], 'AS', '.');
  });
}

const labelOf = ({ kind, name }: DdlStatement): string => `the ${kind.toLowerCase()} ${name}`;

/**
 * Returns the definitions without the views, routines and triggers that the user may not create, and without those that
 * use them: a trigger that calls a missing function would fail every write. Each is named in a warning.
 */
export async function withoutForbiddenObjects(rights: Rights, definitions: DdlStatement[]): Promise<DdlStatement[]> {
  const { context } = rights.session;
  const objects = definitions.filter(({ kind }) => kind in TRIALS);
  const leftOut = new Set<DdlStatement>();
  for (const [kind, trial] of Object.entries(TRIALS)) {
    const ofKind = objects.filter((object) => object.kind === kind);
    const remedy = ofKind.length > 0 ? await remedyFor(rights, trial) : undefined;
    if (!remedy) continue;
    for (const object of ofKind) leftOut.add(object);
    context.warn(`Left out ${ofKind.map(labelOf).join(', ')}, which the destination's user may not create. ${remedy}`);
  }
  // This loop also visits the objects that it adds.
  for (const missing of leftOut) {
    for (const object of objects) {
      if (leftOut.has(object) || !uses(object, missing)) continue;
      leftOut.add(object);
      context.warn(`Left out ${labelOf(object)}, which uses ${labelOf(missing)}.`);
    }
  }
  return definitions.filter((definition) => !leftOut.has(definition));
}
