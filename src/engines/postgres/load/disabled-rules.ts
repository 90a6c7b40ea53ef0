import type { LoadPlan } from '../../../model/destination.js';
import { codeOf, SubsetError } from '../../../model/errors.js';
import type { PostgresSession } from '../session.js';
import { makeSequencesTransactional } from './sequences.js';
import { replicaIdentitiesFor, type Suspension, suspension } from './suspensions.js';
import { among, droppableLinks, enabledTriggers, triggerFunctions } from './table-sql.js';

/** This is a trigger or a link, as a row of `enabledTriggers` or `droppableLinks`. */
interface Rule {
  /** This statement disables the trigger or drops the link. */
  hold: string;
  /** This statement restores it. */
  release: string;
  /** The user owns its table, and so may run those statements. */
  owned: boolean;
  name: string;
  cascades?: boolean;
}

const namesOf = (rules: Rule[]): string => rules.map(({ name }) => name).join(', ');

/** Disables the triggers and links of existing tables while a load writes their rows, and restores them afterwards. */
export class DisabledRules {
  /** The rows are written as a replica's would be, so the server does not check the links that could not be dropped. */
  asReplica = false;
  private links: Rule[] = [];
  private triggers: Rule[] = [];
  private mutedFunctions?: Suspension;
  private readonly replicaIdentities: Suspension;

  constructor(
    private readonly session: PostgresSession,
    private readonly plan: LoadPlan,
  ) {
    this.replicaIdentities = suspension('replica_identities', replicaIdentitiesFor(plan.reuse));
  }

  async disable(): Promise<void> {
    const { session, plan } = this;
    if (plan.reuse.length === 0) return;
    const triggers = await session.records<Rule>(enabledTriggers(plan.reuse));
    const links = await session.records<Rule>(droppableLinks(plan.reuse, plan.empty, plan.dangling));
    await this.silenceOthersTriggers(triggers.filter(({ owned }) => !owned));
    const cascading = links.filter(({ owned, cascades }) => !owned && cascades);
    if (cascading.length > 0 && !this.asReplica) {
      throw new SubsetError(
        `Emptying the tables would cascade through ${namesOf(cascading)}. Run as that table's owner.`,
      );
    }
    this.triggers = triggers.filter(({ owned }) => owned);
    this.links = links.filter(({ owned }) => owned);
    const statements = [...this.triggers, ...this.links].map(({ hold }) => hold);
    // The user's SQL may draw values from the tables' sequences, and a failed load must not keep those either.
    if (plan.hasUserSql) statements.push(makeSequencesTransactional(plan.reuse));
    await session.executeAmongReaders([...statements, this.replicaIdentities.begin]);
    await session.execute('SET CONSTRAINTS ALL DEFERRED');
  }

  /** Returns the statements to run once the rows are written, before any of the user's. */
  afterRows(): string[] {
    return this.asReplica ? ['SET LOCAL session_replication_role TO DEFAULT'] : [];
  }

  restoreLinks(): string[] {
    return ['SET CONSTRAINTS ALL IMMEDIATE', ...this.links.map(({ release }) => release)];
  }

  enableTriggers(): string[] {
    if (this.plan.reuse.length === 0) return [];
    const functions = this.mutedFunctions ? [this.mutedFunctions.end] : [];
    return [...this.triggers.map(({ release }) => release), ...functions, this.replicaIdentities.end];
  }

  /** Keeps the triggers on other roles' tables from firing, or refuses the load. `--allow-triggers` lets them fire. */
  private async silenceOthersTriggers(triggers: Rule[]): Promise<void> {
    if (triggers.length === 0 || this.plan.allowTriggers) return;
    this.asReplica = await this.becomeReplica();
    if (this.asReplica || (await this.muteFunctions())) return;
    throw new SubsetError(
      `Triggers would fire on the copied rows, and only their table's owner can hold them off: ${namesOf(triggers)}. ` +
        'Run as the owner, or with --allow-triggers.',
    );
  }

  /** A user's own trigger on a host's table calls the user's own function, which can do nothing for a while. */
  private async muteFunctions(): Promise<boolean> {
    const query = triggerFunctions(this.plan.reuse);
    if ((await this.session.number(`SELECT count(*) FROM (${query}) functions WHERE NOT owned`)) > 0) return false;
    this.mutedFunctions = suspension('trigger_functions', query);
    await this.session.execute(this.mutedFunctions.begin);
    return true;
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
