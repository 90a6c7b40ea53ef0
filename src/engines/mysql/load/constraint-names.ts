import { randomBytes } from 'node:crypto';
import type { Schema, Table } from '../../../model/schema.js';
import { WORK_PREFIX } from '../catalog/work-prefix.js';

type Kind = 'link' | 'check';

/** A server names an unnamed constraint after its table, with one of these suffixes. */
const GENERATED: Record<Kind, RegExp> = { link: /^_ibfk_[1-9]\d*$/, check: /^_chk_[1-9]\d*$/ };

/**
 * A link's name is unique in its database, and on MySQL so is a check's. While an old table has the name, the new
 * constraint borrows another.
 */
export class ConstraintNames {
  private readonly taken: Record<Kind, Set<string>>;
  private readonly borrowed = new Map<string, string>();
  private readonly run = randomBytes(4).toString('hex');

  /**
   * `workNames` has the names under which new tables are built, where these are not their own. Each borrowed name is
   * noted in `ownNames`, for the server's messages.
   */
  constructor(
    private readonly before: Schema,
    private readonly workNames: Map<Table, string>,
    private readonly ownNames: Map<string, string>,
  ) {
    const checks = before.flavour === 'mariadb' ? [] : before.tables.flatMap((table) => table.checks);
    const namesOf = (all: { name: string }[]): Set<string> => new Set(all.map(({ name }) => name.toLowerCase()));
    this.taken = { link: namesOf(before.foreignKeys), check: namesOf(checks) };
  }

  /** Returns the name under which to create a constraint, which is its own if no old table has that. */
  temporaryName(kind: Kind, table: Table, name: string): string {
    if (!this.taken[kind].has(name.toLowerCase())) return name;
    const workName = this.workNames.get(table);
    const suffix = name.slice(table.name.length);
    // RENAME TABLE renames such a constraint along with its table, which saves an ALTER TABLE after the swap.
    const followsTable = /^\w+$/.test(table.name) && name.startsWith(table.name) && GENERATED[kind].test(suffix);
    if (workName && followsTable && this.belongsToOldTable(kind, table, name)) return workName + suffix;
    const borrowed = `${WORK_PREFIX}${this.run}_${this.borrowed.size}`;
    this.borrowed.set(`${kind} ${name}`, borrowed);
    this.ownNames.set(borrowed, name);
    return borrowed;
  }

  /** Returns the name that a constraint has to give up after the swap, if any. */
  borrowedFor(kind: Kind, name: string): string | undefined {
    return this.borrowed.get(`${kind} ${name}`);
  }

  /**
   * Tells whether the name belongs to the old table of the same name. Only then does the swap free it, by renaming the
   * old constraint too.
   */
  private belongsToOldTable(kind: Kind, table: Table, name: string): boolean {
    const { before } = this;
    if (kind === 'link') return before.foreignKeys.some((key) => key.name === name && key.child === table.name);
    return before.tables.some((old) => old.name === table.name && old.checks.some((check) => check.name === name));
  }
}
