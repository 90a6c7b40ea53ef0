import { readingsOf, type Token } from '../codec/sql-lexer.js';
import { is } from '../codec/sql-tokens.js';
import type { LoadSettings } from '../model/job.js';
import type { EngineName } from '../model/schema.js';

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

/** The config's statements for the destination, each with its key. */
export function userStatements(settings: LoadSettings, when: 'pre' | 'post'): { setting: string; sql: string }[] {
  const [key, list] =
    when === 'pre' ? ['pre_constraint_sql', settings.preConstraintSql] : ['post_subset_sql', settings.postSubsetSql];
  return list.map((sql, index) => ({ setting: `${key}[${index}]`, sql })).filter(({ sql }) => sql.trim() !== '');
}

export function userSqlMistakes(settings: LoadSettings, engine: EngineName): string[] {
  return [...userStatements(settings, 'pre'), ...userStatements(settings, 'post')]
    .filter(({ sql }) => readingsOf(sql, engine).some(endsTransaction))
    .map(
      ({ setting }) =>
        `${setting}: must not start or end a transaction, or leave the database. The load is one all-or-nothing step.`,
    );
}
