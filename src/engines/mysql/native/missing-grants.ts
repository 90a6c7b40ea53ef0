import type { MysqlSession } from '../session.js';

/** Tells which rights the user lacks. Without them the server lists no triggers or routines, and says nothing of it. */
export async function missingGrants(
  session: MysqlSession,
  database: string,
): Promise<{ triggers: boolean; routines: boolean }> {
  const grants = (await session.query('SHOW GRANTS')).flatMap(([line]) => {
    const [, rights, scope] = /^GRANT (.+?) ON (\S+) TO /.exec(String(line)) ?? [];
    return rights ? [{ rights: rights.split(', '), scope: scope.replace(/[`\\]/g, '') }] : [];
  });
  const covers = (scope: string, wanted: string): boolean =>
    scope === '*.*' || scope === wanted || (scope.includes('%') && wanted.startsWith(scope.split('%')[0]));
  const has = (right: string, wanted: string): boolean =>
    grants.some(
      ({ rights, scope }) => covers(scope, wanted) && (rights.includes(right) || rights.includes('ALL PRIVILEGES')),
    );
  const routines = has('SELECT', 'mysql.proc') || has('SELECT', 'mysql.*') || has('SHOW_ROUTINE', '*.*');
  return { triggers: !has('TRIGGER', `${database}.*`), routines: !routines && !has('EXECUTE', `${database}.*`) };
}
