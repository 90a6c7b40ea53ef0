import type { Context } from '../../../model/context.js';
import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import { codeOf, DatabaseError, messageOf } from '../../../model/errors.js';
import { chunked } from '../../../util/chunked.js';
import type { DefinitionStep } from '../ddl/plan-statements.js';
import { textArray } from '../quoter.js';
import type { PostgresSession } from '../session.js';
import type { HostFacts } from './host-facts.js';

const BATCH_SIZE = 200;
const LACKS_RIGHT = '42501';
/** These codes say that a function, an object, a table or a schema does not exist. */
const LACKS_OBJECT = ['42883', '42704', '42P01', '3F000'];

/** A step is one statement of a load, with the definition that it carries out, if any. */
export type Step = string | DefinitionStep;

const sqlOf = (step: Step): string => (typeof step === 'string' ? step : step.sql);

export interface Refusals {
  /** Tells whether an error's code is one that only refuses a definition, and need not end the load. */
  isRefusal(code: string): boolean;
  onRefused(definition: DdlStatement, error: unknown): Promise<void> | void;
}

/** Runs SQL. If it is refused, it undoes the SQL and returns the error. */
async function refusalOf(session: PostgresSession, sql: string, { isRefusal }: Refusals): Promise<unknown> {
  try {
    await session.execute(`SAVEPOINT definitions; ${sql};\nRELEASE definitions`);
    return undefined;
  } catch (error) {
    if (!isRefusal(codeOf(error) ?? '')) throw error;
    await session.execute('ROLLBACK TO definitions; RELEASE definitions');
    return error;
  }
}

/** Runs steps at one go. If one is refused, they are run again one by one, to learn which. */
export async function runBatch(session: PostgresSession, steps: Step[], refusals: Refusals): Promise<void> {
  const sql = steps.map(sqlOf).join(';\n');
  if (steps.every((step) => typeof step === 'string')) {
    await session.execute(sql);
    return;
  }
  if (!(await refusalOf(session, sql, refusals))) return;
  for (const step of steps) {
    if (typeof step === 'string') {
      await session.execute(step);
      continue;
    }
    const error = await refusalOf(session, step.sql, refusals);
    if (error) await refusals.onRefused(step.definition, error);
  }
}

/** A copy without one of these would lack a table, a part of one, or the check of a link. */
function isEssential({ phase, kind }: DdlStatement): boolean {
  return phase === 'link' || (phase === 'table' && kind !== 'COMMENT');
}

/**
 * Runs a load's statements in batches. A batch in which the user lacks a right is run again one by one, and an object
 * that cannot be made is left out with a warning, as is all that depends on it.
 */
export class StatementRunner {
  /** These definitions were refused for lack of a right. */
  private readonly refused: DdlStatement[] = [];
  private readonly host: HostFacts;
  private readonly context: Context;

  constructor(
    private readonly session: PostgresSession,
    private readonly create: CreatePlan,
    { host, context }: { host: HostFacts; context: Context },
  ) {
    this.host = host;
    this.context = context;
  }

  async run(steps: Step[]): Promise<void> {
    const refusals: Refusals = {
      isRefusal: (code) => code === LACKS_RIGHT || LACKS_OBJECT.includes(code),
      onRefused: (definition, error) => this.leaveOut(definition, error),
    };
    for (const batch of chunked(steps, BATCH_SIZE)) await runBatch(this.session, batch, refusals);
  }

  private async leaveOut(definition: DdlStatement, error: unknown): Promise<void> {
    const lacksRight = codeOf(error) === LACKS_RIGHT;
    const causes = lacksRight ? [definition] : [...(await this.missingExtensions()), ...this.refused];
    const { kind, name, table, lenientSql } = definition;
    // What the source has in a host's schema is not created, and so may be missing though nothing was refused.
    if (lenientSql && (causes.length > 0 || this.host.schemas.length > 0)) {
      await this.session.execute(lenientSql);
      return;
    }
    if (causes.length === 0) throw error;
    if (isEssential(definition)) {
      throw new DatabaseError(
        `The table ${table} needs what this user may not create, so nothing was changed. ${messageOf(error)}\n` +
          `Ask an administrator to run this in the destination, and then run again:\n${causes.map(({ sql }) => sql).join('\n')}`,
        codeOf(error),
      );
    }
    if (lacksRight) this.refused.push(definition);
    const reason = lacksRight
      ? 'which needs a right that the user lacks'
      : 'which depends on something that was left out';
    const place = table === undefined ? '' : ` on ${table}`;
    this.context.warn(`Left out the ${kind.toLowerCase()} ${name}${place}, ${reason}. ${messageOf(error)}`);
  }

  /** An extension that cannot be created only warns, so the catalog has to tell. */
  private async missingExtensions(): Promise<DdlStatement[]> {
    const extensions = this.create.definitions.filter(({ kind }) => kind === 'EXTENSION');
    const names = textArray(extensions.map(({ name }) => name));
    const present = (
      await this.session.query(`SELECT extname FROM pg_extension WHERE extname = ANY (${names})`)
    ).flat();
    return extensions.filter(({ name }) => !present.includes(name));
  }
}
