import type { LoadPlan } from '../../../model/destination.js';
import { codeOf, SubsetError } from '../../../model/errors.js';
import type { PostgresSession } from '../session.js';
import { makeSequencesTransactional } from './sequences.js';
import { replicaIdentitiesFor, type Suspension, suspension } from './suspensions.js';
import { among, droppableLinks, enabledTriggers } from './table-sql.js';

interface Held {
  hold: string;
  release: string;
  owned: boolean;
  name: string;
  cascades?: boolean;
}

const namesOf = (held: Held[]): string => held.map(({ name }) => name).join(', ');

/** The triggers and links of tables that exist already. They are held off while a load writes those tables' rows. */
export class DisabledRules {
  /** The rows are written as a replica's would be, so the server does not check the links that could not be held. */
  asReplica = false;
  private links: Held[] = [];
  private triggers: Held[] = [];
  private readonly replicaIdentities: Suspension;

  constructor(
    private readonly session: PostgresSession,
    private readonly plan: LoadPlan,
  ) {
    this.replicaIdentities = suspension('replica_identities', replicaIdentitiesFor(plan.reuse));
  }

  async hold(): Promise<void> {
    const { session, plan } = this;
    if (plan.reuse.length === 0) return;
    const triggers = await session.records<Held>(enabledTriggers(plan.reuse));
    const links = await session.records<Held>(droppableLinks(plan.reuse, plan.empty, plan.dangling));
    const firing = triggers.filter(({ owned }) => !owned);
    if (firing.length > 0 && !plan.allowTriggers) {
      this.asReplica = await this.becomeReplica();
      if (!this.asReplica) {
        throw new SubsetError(
          `Triggers would fire on the copied rows, and only their table's owner can hold them off: ${namesOf(firing)}. ` +
            'Run as the owner, or with --allow-triggers.',
        );
      }
    }
    const spreading = links.filter(({ owned, cascades }) => !owned && cascades);
    if (spreading.length > 0 && !this.asReplica) {
      throw new SubsetError(
        `Emptying the tables would cascade through ${namesOf(spreading)}. Run as that table's owner.`,
      );
    }
    this.triggers = triggers.filter(({ owned }) => owned);
    this.links = links.filter(({ owned }) => owned);
    const holds = [...this.triggers, ...this.links].map(({ hold }) => hold);
    // The user's SQL may draw values from the tables' sequences, and a failed load must not keep those either.
    if (plan.hasUserSql) holds.push(makeSequencesTransactional(plan.reuse));
    await session.executeAmongReaders([...holds, this.replicaIdentities.begin]);
    await session.execute('SET CONSTRAINTS ALL DEFERRED');
  }

  /** The statements to run once the rows are written, before any of the user's. */
  afterRows(): string[] {
    return this.asReplica ? ['SET LOCAL session_replication_role TO DEFAULT'] : [];
  }

  restoreLinks(): string[] {
    return ['SET CONSTRAINTS ALL IMMEDIATE', ...this.links.map(({ release }) => release)];
  }

  enableTriggers(): string[] {
    if (this.plan.reuse.length === 0) return [];
    return [...this.triggers.map(({ release }) => release), this.replicaIdentities.end];
  }

  /**
   * Some hosts own tables of the user's, and let the user switch triggers off with session_replication_role instead.
   * That will not do where a trigger fires on a replica too, or where one is what checks a deferrable unique key.
   */
  private async becomeReplica(): Promise<boolean> {
    const obstacles = await this.session.number(
      `SELECT count(*) FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid WHERE ${among('c.oid', this.plan.reuse)}
         AND (tgenabled = 'R' OR (tgenabled = 'A' AND NOT pg_has_role(relowner, 'USAGE'))
           OR tgfoid = 'pg_catalog.unique_key_recheck'::regproc)`,
    );
    if (obstacles > 0) return false;
    try {
      await this.session.execute('SAVEPOINT replica; SET LOCAL session_replication_role = replica; RELEASE replica');
      return true;
    } catch (error) {
      if (codeOf(error) !== '42501') throw error;
      await this.session.execute('ROLLBACK TO replica; RELEASE replica');
      return false;
    }
  }
}
