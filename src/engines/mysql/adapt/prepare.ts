import type { Blueprint } from '../../../model/ddl.js';
import type { Column } from '../../../model/schema.js';
import { groupBy } from '../../../util/group-by.js';
import { sourceCollation } from '../database-collation.js';
import { checkRights } from '../objects.js';
import type { MysqlSession } from '../session.js';
import { withoutSourceReferences } from '../source-guard.js';
import { adaptBlueprint, isStoredObject } from './adapt-blueprint.js';
import { nearestCollation } from './collations.js';
import { Rehearsal } from './rehearsal.js';
import { describeChanges, readServer } from './server.js';

/** A blueprint that is ready for one server. */
export interface Prepared {
  blueprint: Blueprint;
  /** The generated columns that the server can only have as plain ones. */
  plainColumns: Column[];
  /** The source database's default collation, or the nearest one. It is absent for a portable schema. */
  collation?: string;
}

/** Checks the user's rights, adapts the DDL to the destination's server, and warns of what had to change. */
export async function prepare(session: MysqlSession, database: string, given: Blueprint): Promise<Prepared> {
  const { context, flavour } = session;
  if (given.definitions.length === 0) return { blueprint: given, plainColumns: [] };
  const changes = new Set<string>();
  const target = { server: await readServer(session), report: (change: string) => void changes.add(change) };
  const guarded = withoutSourceReferences(given, (text) => context.warn(text), database);
  const blueprint = adaptBlueprint(guarded, target);
  if (blueprint.tables.length > 0) await checkRights(session, blueprint.definitions);

  const rehearsal = new Rehearsal(session, target.report);
  if (isFromOtherFlavour(blueprint, session)) {
    const objects = blueprint.definitions.filter(isStoredObject);
    const pieces = groupBy(
      blueprint.definitions.filter((definition) => !isStoredObject(definition)),
      ({ table }) => table,
    );
    blueprint.definitions = [];
    for (const table of blueprint.tables) {
      blueprint.definitions.push(...(await rehearsal.run(table, pieces.get(table.id) ?? [])));
    }
    blueprint.definitions.push(...objects);
  }
  const own = sourceCollation(blueprint);
  const collation = own && nearestCollation(own, target);
  if (changes.size > 0) context.warn(describeChanges(flavour, changes));
  const columns = flavour === 'mysql' ? blueprint.tables.flatMap((table) => table.columns) : [];
  const periods = columns.filter(({ generated }) => generated === 'ROW START' || generated === 'ROW END');
  return { blueprint, plainColumns: [...periods, ...rehearsal.plainColumns], collation };
}

/** Whether MariaDB wrote the DDL that MySQL is to run, or the other way round. */
export function isFromOtherFlavour({ definitions }: Blueprint, session: MysqlSession): boolean {
  return definitions.some(({ flavour }) => flavour !== undefined && flavour !== session.flavour);
}
