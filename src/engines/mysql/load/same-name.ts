import type { MysqlSession } from '../session.js';

/** Tells whether two names mean the same object of a kind, such as `view` or `FUNCTION`, on one server. */
export type SameName = (kind: string, a: string, b: string) => boolean;

/** Letter case never tells routines apart. Whether it does so for tables, views and sequences is a server's setting. */
export function nameRuleOf(session: MysqlSession): SameName {
  return (kind, a, b) => {
    const ignoresCase = session.caselessNames || /^(function|procedure|package)/i.test(kind);
    return ignoresCase ? a.toLowerCase() === b.toLowerCase() : a === b;
  };
}
