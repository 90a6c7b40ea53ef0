import { codeOf } from '../../../model/errors.js';
import type { Schema } from '../../../model/schema.js';
import { isPassingFailure } from '../connection/unless-refused.js';
import type { MysqlSession } from '../session.js';
import { qualifiedCalls, type RequalifyOptions } from './requalify.js';

/** No stored function is likely to take this many arguments. */
const MANY_ARGUMENTS = Array(200).fill('NULL').join(', ');
/** The server gives these errors only once it has taken the name for that of a stored function. */
const MEANS_STORED = /SP_WRONG_NO_OF_ARGS|SP_DOES_NOT_EXIST|PROCACCESS_DENIED/;

/**
 * Asks the server whether a bare name means a built-in function, as every version has others. A stored function refuses
 * the call before its body runs.
 */
async function isBuiltIn(session: MysqlSession, bareSql: string): Promise<boolean> {
  try {
    await session.query(`SELECT ${bareSql}(${MANY_ARGUMENTS})`);
    return true;
  } catch (error) {
    if (isPassingFailure(error)) throw error;
    return !MEANS_STORED.test(codeOf(error) ?? '');
  }
}

/**
 * Warns of each stored function that a body calls as `database.name()`, where the bare `name()` means a built-in one.
 * The copy's body cannot keep the qualifier, and a script does not know which database to name instead.
 */
export async function warnOfBuiltInClashes(
  session: MysqlSession,
  schema: Schema,
  body: { label: string; sql: string; options: RequalifyOptions },
): Promise<void> {
  const stored = schema.objects.filter(({ kind }) => kind === 'function').map(({ name }) => name.toLowerCase());
  if (stored.length === 0) return;
  const calls = qualifiedCalls(body.sql, body.options).filter(({ name }) => stored.includes(name.toLowerCase()));
  for (const [bareSql, name] of new Map(calls.map((call) => [call.bareSql, call.name]))) {
    if (!(await isBuiltIn(session, bareSql))) continue;
    session.context.warn(
      `The ${body.label} calls ${body.options.database}.${name}(). The copy drops the database's name, and so calls ` +
        `the built-in ${name}() instead. Rename the function, or put the copy's database before that call.`,
    );
  }
}
