import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import { groupBy } from '../../../util/group-by.js';
import { quote } from '../quoter.js';
import { tokensOf } from './rewrite.js';
import type { Target } from './server.js';
import { adaptStoredObject } from './stored-objects.js';
import { adaptTypes, TableAdapter } from './table-adapter.js';

const NAME_LENGTH = 64;

export const isStoredObject = ({ phase }: DdlStatement): boolean => phase === 'object' || phase === 'setup';

/** Returns the name of a CHECK definition's constraint. */
export function checkName({ sql }: Pick<DdlStatement, 'sql'>): string {
  return tokensOf(sql)[1].value;
}

/** Returns the check under another name. */
export function renameCheck(sql: string, name: string): string {
  return `CONSTRAINT ${quote(name)}${sql.slice(tokensOf(sql)[1].end)}`;
}

/** On MariaDB a check's name is unique in its table, and on MySQL in the whole database. */
function withDistinctChecks(definitions: DdlStatement[], { report }: Target): DdlStatement[] {
  const checks = definitions.filter(({ kind }) => kind === 'CHECK');
  const byName = groupBy(checks, (check) => checkName(check).toLowerCase());
  const taken = new Set(byName.keys());
  return definitions.map((definition) => {
    if (definition.kind !== 'CHECK') return definition;
    const name = checkName(definition);
    if (byName.get(name.toLowerCase())?.length === 1 && name.length <= NAME_LENGTH) return definition;
    const wanted = `${definition.table}_${name}`;
    let free = wanted.slice(0, NAME_LENGTH);
    for (let attempt = 2; taken.has(free.toLowerCase()); attempt++) {
      free = `${wanted.slice(0, NAME_LENGTH - 6)}_${attempt}`;
    }
    taken.add(free.toLowerCase());
    report(`the check ${name} on ${definition.table} is named ${free}`);
    return { ...definition, name: free, sql: renameCheck(definition.sql, free) };
  });
}

/** Returns the plan with its DDL rewritten for a server, which may be older than the source or of the other flavour. */
export function adaptCreatePlan(createPlan: CreatePlan, target: Target): CreatePlan {
  const { flavour } = target.server;
  const pieces = groupBy(
    createPlan.definitions.filter((definition) => !isStoredObject(definition)),
    ({ table }) => table,
  );
  const links = groupBy(createPlan.links, ({ child }) => child);
  let tables = createPlan.tables.flatMap((table) => {
    const tableTarget = { ...target, table };
    let own = pieces.get(table.id) ?? [];
    if (own.some((definition) => definition.flavour !== flavour)) {
      own = new TableAdapter(tableTarget, links.get(table) ?? []).adapt(own);
    }
    return own.map((definition) => adaptTypes(definition, tableTarget));
  });
  if (flavour === 'mysql') tables = withDistinctChecks(tables, target);
  const objects = createPlan.definitions.filter(isStoredObject).flatMap((it) => adaptStoredObject(it, target) ?? []);
  return { ...createPlan, definitions: [...tables, ...objects] };
}
