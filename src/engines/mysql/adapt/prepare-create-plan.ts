import type { CreatePlan } from '../../../model/ddl.js';
import type { Column } from '../../../model/schema.js';
import { groupBy } from '../../../util/group-by.js';
import { sourceCollation } from '../load/database-collation.js';
import { withoutForbiddenObjects } from '../load/forbidden-objects.js';
import { withoutSourceReferences } from '../native/source-references.js';
import { type Rights, TO_CREATE_TABLES } from '../rights.js';
import type { MysqlSession } from '../session.js';
import { adaptCreatePlan, isStoredObject } from './adapt-create-plan.js';
import { nearestCollation } from './collations.js';
import { Rehearsal } from './rehearsal.js';
import { withRequiredKeys } from './required-keys.js';
import { describeChanges, readServer, type Target } from './server.js';

/** This is a plan that is ready for one server. */
export interface Prepared {
  createPlan: CreatePlan;
  /** The server can have these generated columns only as plain ones. */
  plainColumns: Column[];
  /** This is the source database's default collation, or the nearest one. It is absent for a portable schema. */
  collation?: string;
  /** Each of these sentences names a setting of the server that keeps a table from being created. */
  obstacles: string[];
}

/** Adapts the DDL to the destination's server and to its user's rights, and warns of what had to change. */
export async function prepareCreatePlan(rights: Rights, given: CreatePlan): Promise<Prepared> {
  const { session, database } = rights;
  const { context, flavour } = session;
  if (given.definitions.length === 0) return { createPlan: given, plainColumns: [], obstacles: [] };
  const changes = new Set<string>();
  const target: Target = { server: await readServer(session), report: (change) => changes.add(change) };
  const selfContained = withoutSourceReferences(given, (text) => context.warn(text), database);
  const { createPlan, obstacles } = withRequiredKeys(adaptCreatePlan(selfContained, target), session);
  if (createPlan.tables.length > 0) {
    const lacking = await rights.lacking(TO_CREATE_TABLES);
    // Nothing can be tried then. `checkRights` stops the load, once it knows what else is missing.
    if (lacking.length > 0 || rights.readOnlyMessage || obstacles.length > 0)
      return { createPlan, plainColumns: [], obstacles };
    createPlan.definitions = await withoutForbiddenObjects(rights, createPlan.definitions);
  }

  const rehearsal = new Rehearsal(session, target.report);
  if (isFromOtherFlavour(createPlan, session)) {
    const objects = createPlan.definitions.filter(isStoredObject);
    const pieces = groupBy(
      createPlan.definitions.filter((definition) => !isStoredObject(definition)),
      ({ table }) => table,
    );
    createPlan.definitions = [];
    for (const table of createPlan.tables) {
      createPlan.definitions.push(...(await rehearsal.run(table, pieces.get(table.id) ?? [])));
    }
    createPlan.definitions.push(...objects);
  }
  const own = sourceCollation(createPlan);
  const collation = own && nearestCollation(own, target);
  if (changes.size > 0) context.warn(describeChanges(flavour, changes));
  const columns = flavour === 'mysql' ? createPlan.tables.flatMap((table) => table.columns) : [];
  const periods = columns.filter(({ generated }) => generated === 'ROW START' || generated === 'ROW END');
  return { createPlan, plainColumns: [...periods, ...rehearsal.plainColumns], collation, obstacles };
}

/** Tells whether MariaDB wrote the DDL that MySQL is to run, or the other way round. */
export function isFromOtherFlavour({ definitions }: CreatePlan, session: MysqlSession): boolean {
  return definitions.some(({ flavour }) => flavour !== undefined && flavour !== session.flavour);
}
