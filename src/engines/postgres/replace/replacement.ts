import type { CreatePlan } from '../../../model/ddl.js';
import { DatabaseError, messageOf, SubsetError } from '../../../model/errors.js';
import { ConnectionLost } from '../../sql/session.js';
import { doBlock, quoteText } from '../quoter.js';
import type { PostgresSession } from '../session.js';
import { readOldHypertables } from '../timescale/old-hypertables.js';
import { type Dependent, findDependents } from './dependents.js';
import { type Rights, readRights, restoringRights } from './rights.js';
import { contentsOf } from './schema-contents.js';

const SHOWN_DEPENDENTS = 20;
const ADVICE = 'Drop them first and make them anew in post_subset_sql, or use "schema": "existing".';

function refusal(objects: string[]): SubsetError {
  const more = objects.length > SHOWN_DEPENDENTS ? `; and ${objects.length - SHOWN_DEPENDENTS} more` : '';
  const list = `${objects.slice(0, SHOWN_DEPENDENTS).join('; ')}${more}`;
  return new SubsetError(`Replacing would break objects in schemas that the source lacks: ${list}. ${ADVICE}`);
}

/**
 * Returns a statement that makes a dependent anew, unless the source has brought its successor. It fails if neither
 * works.
 */
function bringBack({ address, restore, needed, description }: Dependent): string {
  const gone = `Dropped the ${description}, as the source no longer has what it was for.`;
  return doBlock(`BEGIN
  IF NOT (${needed ?? 'true'}) THEN RAISE WARNING USING MESSAGE = ${quoteText(gone)}; RETURN; END IF;
  PERFORM ${address};
EXCEPTION WHEN undefined_object THEN ${restore === null ? 'RAISE' : `EXECUTE ${quoteText(restore)}`};
END`);
}

/**
 * Drops what the source's schemas hold but not the schemas, which so keep their grants and default privileges. What
 * the old objects had, and what else went with them, is restored once the new ones stand. All of its methods need an
 * empty search path, under which the server prints each name with its schema.
 */
export class Replacement {
  private dependents: Dependent[] = [];
  private rights: Rights[] = [];
  private keptTypes: string[] = [];
  private hypertableDrops: string[] = [];

  constructor(
    private readonly session: PostgresSession,
    private readonly create: CreatePlan,
    private readonly hostSchemas: string[],
  ) {}

  /** Records what has to come back, and refuses where something could not. The types with these oids will stay. */
  async prepare(keptTypes: string[] = []): Promise<void> {
    const { namespaces, definitions } = this.create;
    this.keptTypes = keptTypes;
    const dependents = await findDependents(this.session, { namespaces, hostSchemas: this.hostSchemas, keptTypes });
    const lost = dependents.filter(({ restore, databaseWide }) => restore === null && !databaseWide);
    const hypertables = await readOldHypertables(this.session, namespaces);
    const broken = [...lost.map(({ description }) => description), ...hypertables.dependents];
    if (broken.length > 0) throw refusal(broken);
    this.hypertableDrops = hypertables.drops;
    // The source says which tables its own publications have.
    const publications = definitions.filter(({ kind }) => kind === 'PUBLICATION').map(({ name }) => name);
    this.dependents = dependents.filter(
      ({ publication }) => publication === null || !publications.includes(publication),
    );
    this.rights = await readRights(this.session, namespaces);
  }

  /** Returns the statements that drop what the schemas hold. */
  async drops(): Promise<string[]> {
    const drops = await this.session.query(
      `SELECT format('DROP %s IF EXISTS %s CASCADE', replace(type, ' object', ''), string_agg(identity, ', ' ORDER BY identity))
       FROM (${contentsOf(this.create.namespaces, this.keptTypes)}) contents, pg_identify_object(classid, objid, 0)
       GROUP BY type, CASE WHEN type ~ '^operator ' THEN identity END ORDER BY type <> 'table', type`,
    );
    return [...this.hypertableDrops, ...drops.flat().map(String)];
  }

  /** Returns the statements that drop the dependents which would stay on a table that is only moved out of the way. */
  dependentDrops(): string[] {
    const onTables = this.dependents.filter(({ kind }) => ['trigger', 'policy', 'statistics object'].includes(kind));
    return onTables.map(({ kind, identity }) => `DROP ${kind.replace(' object', '')} IF EXISTS ${identity}`);
  }

  /** Brings back the dependents, and then the owners and grants. Call `restoreEventTriggers` after all other DDL. */
  async restore(): Promise<void> {
    await this.bringBack(this.dependents.filter((dependent) => !isEventTrigger(dependent)));
    await this.restoreRights(this.rights.filter((rights) => !isOfEventTrigger(rights)));
  }

  async restoreEventTriggers(): Promise<void> {
    const triggers = this.dependents.filter(isEventTrigger);
    if (triggers.length === 0) return;
    await this.bringBack(triggers);
    await this.restoreRights(this.rights.filter(isOfEventTrigger));
  }

  private async restoreRights(rights: Rights[]): Promise<void> {
    const statements = await restoringRights(this.session, rights, this.create.namespaces);
    if (statements.length > 0) await this.session.execute(statements.join(';\n'));
  }

  private async bringBack(dependents: Dependent[]): Promise<void> {
    const statements = dependents.map(bringBack);
    if (statements.length === 0) return;
    await this.session.execute('SAVEPOINT dependents');
    try {
      await this.session.execute([...statements, 'RELEASE dependents'].join(';\n'));
    } catch (error) {
      if (!(error instanceof DatabaseError) || error instanceof ConnectionLost) throw error;
      // They are run again one by one, to learn which it was.
      await this.session.execute('ROLLBACK TO dependents');
      for (const [at, statement] of statements.entries()) {
        await this.session.execute(statement).catch((cause: unknown) => {
          throw refusal([`${dependents[at].description}, which cannot be made anew (${messageOf(cause)})`]);
        });
      }
    }
  }
}

function isEventTrigger({ kind }: Dependent): boolean {
  return kind === 'event trigger';
}

function isOfEventTrigger({ object }: Rights): boolean {
  return object.startsWith('EVENT TRIGGER ');
}
