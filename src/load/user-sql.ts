import { readingsOf, type Token } from '../codec/sql-lexer.js';
import { is } from '../codec/sql-tokens.js';
import type { LoadSettings } from '../model/job.js';
import type { EngineName } from '../model/schema.js';

export interface UserStatement {
  /** This is the statement's place in the config, such as `post_subset_sql[0]`. */
  setting: string;
  sql: string;
}

function endsTransaction(tokens: Token[]): boolean {
  // The body of a trigger or routine has a BEGIN and an END of its own.
  const body = tokens.findIndex((token, at) => is(token, 'BEGIN') && at > 0 && !is(tokens[at - 1], ';'));
  return tokens.some((token, at) => {
    const startsStatement = at === 0 || is(tokens[at - 1], ';');
    if (!startsStatement) return false;
    if (is(token, 'ROLLBACK')) return !is(tokens[at + 1], 'TO') && !is(tokens[at + 2], 'TO');
    if (is(token, 'PREPARE')) return is(tokens[at + 1], 'TRANSACTION') && tokens[at + 2]?.kind === 'string';
    const mayBeInBody = body >= 0 && at > body;
    return is(token, 'COMMIT', 'ABORT', 'XA', 'USE') || (!mayBeInBody && is(token, 'BEGIN', 'START', 'END'));
  });
}

/** Pairs the statements under a config key with their places, and leaves out the blank ones. */
export function userStatements(key: 'pre_constraint_sql' | 'post_subset_sql', list: string[]): UserStatement[] {
  return list.map((sql, index) => ({ setting: `${key}[${index}]`, sql })).filter(({ sql }) => sql.trim() !== '');
}

/** Tells whether the config has `pre_constraint_sql` or `post_subset_sql`. */
export function hasUserSql(settings: LoadSettings): boolean {
  return settings.preConstraintSql.length > 0 || settings.postSubsetSql.length > 0;
}

/** Returns a mistake for each of the user's statements that would break out of the load's transaction. */
export function userSqlMistakes(settings: LoadSettings, engine: EngineName): string[] {
  const statements = [
    ...userStatements('pre_constraint_sql', settings.preConstraintSql),
    ...userStatements('post_subset_sql', settings.postSubsetSql),
  ];
  return statements
    .filter(({ sql }) => readingsOf(sql, engine).some(endsTransaction))
    .map(
      ({ setting }) =>
        `${setting}: must not start or end a transaction, or leave the database. The load is one all-or-nothing step.`,
    );
}
