import { equalColumns } from '../codec/periods.js';
import { ConfigError } from '../model/errors.js';
import { describeLink, downward, isArrayLink, type Link } from '../model/link.js';
import type { Column, Table } from '../model/schema.js';
import { orderGroups, reachable } from '../util/graph-algorithms.js';
import type { SqlRenderer } from './sql-renderer.js';

const nullableIn = (link: Link): Column[] => link.columns.filter((column) => column.nullable && !column.generated);

/** Orders tables parents first. On a cycle, the links that cannot be NULL decide the order. */
function orderTables(tables: Table[], links: Link[]): Table[] {
  const required = links.filter((link) => nullableIn(link).length === 0);
  return orderGroups(orderGroups(tables, downward(required)).flat(), downward(links)).flat();
}

/** These tables have rows to delete. There may be millions, so the conditions that find them come one by one. */
export interface Deleted {
  tables: Table[];
  matchesIn(table: Table): Iterable<string>;
}

/** Yields conditions, anew on each call. */
type Conditions = () => Iterable<string>;

function* statementsFor(conditions: Conditions, render: (condition: string) => string): Generator<string> {
  for (const condition of conditions()) yield render(condition);
}

function followedBy(first: Conditions | undefined, rest: string[]): Conditions {
  return function* () {
    yield* first?.() ?? [];
    yield* rest;
  };
}

/** Collects the statements of a deletion, table by table, for each of its four phases. */
class Deletion {
  private readonly gathers: Iterable<string>[] = [];
  private readonly unlinks: string[] = [];
  private readonly deletes: Iterable<string>[] = [];
  private readonly drops: string[] = [];

  /** `tables` must be ordered parents first. */
  constructor(
    private readonly tables: Table[],
    private readonly links: Link[],
    private readonly renderer: SqlRenderer,
  ) {}

  /** Adds the rows of a table that `matches` finds, and those whose parent is deleted. */
  add(table: Table, matches?: Conditions): void {
    const belowDeleted: string[] = [];
    for (const link of this.links.filter(({ child }) => child === table)) {
      const isParentGathered = this.tables.indexOf(link.parent) < this.tables.indexOf(table);
      if (isParentGathered) belowDeleted.push(this.hasDeletedParent(link));
      else this.unlink(link);
    }
    const selfLinks = this.links.filter(({ child, parent }) => child === table && parent === table);
    const gathered = selfLinks.map((link) => this.isAmongKeys(link.parentColumns, link));
    const name = this.renderer.table(table);
    const conditions = followedBy(matches, belowDeleted);
    const remove = (condition: string): string => `DELETE FROM ${name} WHERE ${condition};`;
    // A table of a cycle may have only links to clear, and then has an empty line in the place of its deletions.
    const losesRows = matches !== undefined || belowDeleted.length + gathered.length > 0;
    this.deletes.unshift(losesRows ? statementsFor(followedBy(conditions, gathered), remove) : ['']);
    this.gatherKeys(table, conditions, selfLinks);
  }

  *statements(): Generator<string> {
    for (const statements of [...this.gathers, this.unlinks, ...this.deletes, this.drops]) yield* statements;
  }

  /** Returns the name of the temporary table that holds the keys of a table's deleted rows. */
  private keysOf(table: Table): string {
    return `subset_gone_${this.tables.indexOf(table) + 1}`;
  }

  private isAmongKeys(columns: Column[], { parent, parentColumns }: Link): string {
    const { renderer } = this;
    return `(${renderer.columns(columns)}) IN (SELECT ${renderer.columns(parentColumns)} FROM ${this.keysOf(parent)})`;
  }

  private hasDeletedParent(link: Link): string {
    if (!link.key.period) return this.isAmongKeys(link.columns, link);
    const keys = this.keysOf(link.parent);
    return `EXISTS (SELECT 1 FROM ${keys} WHERE ${this.joins(link, `${this.renderer.table(link.child)}.`, `${keys}.`)})`;
  }

  /** Returns the condition on which a link joins two rows, whose columns take the given prefixes. */
  private joins(link: Link, child: string, parent: string): string {
    const { renderer } = this;
    const { columns, parentColumns } = equalColumns(link);
    const equal = `(${renderer.columns(columns, child)}) = (${renderer.columns(parentColumns, parent)})`;
    if (!link.key.period) return equal;
    if (!renderer.dialect.overlap) {
      throw new ConfigError(
        `${describeLink(link)} compares periods, which the script's engine cannot do, so the rows below ` +
          `${link.parent.id} cannot be deleted first.`,
      );
    }
    const childPeriod = renderer.columns(link.columns.slice(-1), child);
    const parentPeriod = renderer.columns(link.parentColumns.slice(-1), parent);
    return `${equal} AND ${renderer.dialect.overlap(childPeriod, parentPeriod)}`;
  }

  private unlink(link: Link): void {
    const cleared = nullableIn(link).map((column) => `${this.renderer.column(column)} = NULL`);
    if (cleared.length === 0) return;
    const name = this.renderer.table(link.child);
    this.unlinks.push(`UPDATE ${name} SET ${cleared.join(', ')} WHERE ${this.hasDeletedParent(link)};`);
  }

  /** Gathers the keys that the table's children need. Links from the table to itself are followed to any depth. */
  private gatherKeys(table: Table, conditions: Conditions, selfLinks: Link[]): void {
    const { renderer } = this;
    const incoming = this.links.filter((link) => link.parent === table);
    const referenced = [...new Set(incoming.flatMap((link) => link.parentColumns))];
    if (referenced.length === 0) return;
    const name = renderer.table(table);
    const select = `SELECT ${renderer.columns(referenced)} FROM ${name} WHERE`;
    const found = selfLinks.length > 0 ? `${this.keysOf(table)}_tops` : this.keysOf(table);
    this.createTemporary(found, `${select} 1 = 0`);
    this.gathers.push(statementsFor(conditions, (condition) => `INSERT INTO ${found} ${select} ${condition};`));
    if (selfLinks.length === 0) return;

    const on = selfLinks.map((link) => this.joins(link, 'c.', 'p.')).join(' OR ');
    const children = `SELECT ${renderer.columns(referenced, 'c.')} FROM ${name} c JOIN subset_tree p ON ${on}`;
    const tree = `WITH RECURSIVE subset_tree AS (SELECT * FROM ${found} UNION ${children}) SELECT * FROM subset_tree`;
    this.createTemporary(this.keysOf(table), tree);
  }

  private createTemporary(name: string, query: string): void {
    this.gathers.push([`CREATE TEMPORARY TABLE ${name} AS ${query};`]);
    this.drops.push(this.renderer.dialect.dropTemporary(name));
  }
}

/**
 * Returns statements that delete some rows and all rows below them. Their keys are gathered in
 * temporary tables, parents first, and the rows go in the opposite order. A link that leads back up a cycle of tables
 * is set to NULL.
 */
export function deletionStatements(deleted: Deleted, allLinks: Link[], renderer: SqlRenderer): Iterable<string> {
  const unconditional = allLinks.filter((link) => link.key.where === undefined && !isArrayLink(link));
  const below = reachable(deleted.tables, downward(unconditional));
  const links = unconditional.filter((link) => below.has(link.parent));
  const tables = orderTables([...below], links);
  const deletion = new Deletion(tables, links, renderer);
  for (const table of tables) {
    deletion.add(table, deleted.tables.includes(table) ? () => deleted.matchesIn(table) : undefined);
  }
  return deletion.statements();
}
