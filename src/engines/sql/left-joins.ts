import { type Expression, sql } from 'kysely';
import type { Link } from '../../model/link.js';
import { type Condition, conditionsIn, endsOf, type Hop } from '../../model/query.js';
import type { Column } from '../../model/schema.js';
import {
  ALWAYS,
  asFields,
  columnIds,
  eb,
  fieldName,
  ONE,
  type Predicate,
  type Select,
  selectFrom,
  selectWithoutTable,
} from './builder.js';
import type { Dialect } from './dialect.js';

/**
 * Joins the tables that the paths of a `joined` condition lead to, for use in a subquery on the root table.
 * A joined table shows its columns under made-up names only, so that a bare name still means the root's column.
 */
export class LeftJoins {
  /** Maps each hop to the one before it on its path, or to undefined where it starts at the root. */
  private readonly previous = new Map<Hop, Hop | undefined>();
  private readonly hops: Hop[];

  /** `linkCondition` builds the condition under which a link applies to a row of its child table. */
  constructor(
    condition: Condition,
    private readonly dialect: Dialect,
    private readonly linkCondition: (link: Link) => Predicate,
  ) {
    for (const part of conditionsIn([condition])) {
      if (part.kind !== 'compare' || !part.path) continue;
      for (const [index, hop] of part.path.entries()) this.previous.set(hop, part.path[index - 1]);
    }
    this.hops = [...this.previous.keys()];
  }

  /** Selects the joined rows. It starts from a single row, so a root row without partners meets NULLs. */
  rows(): Select {
    let rows = selectFrom(selectWithoutTable([ONE]).as('_subset_root'));
    for (const hop of this.hops) {
      const table = this.tableAfter(hop).as(this.aliasOf(hop));
      rows = rows.leftJoin(table, (join) => join.on(this.joinCondition(hop))) as Select;
    }
    return rows.select(ONE);
  }

  /** Refers to a column of the table that a hop leads to, or of the root table if there is no hop. */
  column(hop: Hop | undefined, column: Column): Expression<unknown> {
    if (!hop) return sql.id(column.name);
    return sql.id(this.aliasOf(hop), fieldName(endsOf(hop).table.columns.indexOf(column)));
  }

  private aliasOf(hop: Hop): string {
    return `_subset_join_${this.hops.indexOf(hop)}`;
  }

  /** Returns the name of the field that says whether the link of a hop to parents applies to a row. */
  private appliesField(hop: Hop): string {
    return `_subset_if_${this.hops.indexOf(hop)}`;
  }

  /** A link condition names the child's columns as they are, so it is tested here, before they are renamed. */
  private tableAfter(hop: Hop): Select {
    const { table } = endsOf(hop);
    const toParents = this.hops.filter((next) => this.previous.get(next) === hop && next.direction === 'parents');
    return selectFrom(this.dialect.relation(table))
      .select(asFields(columnIds(table.columns)))
      .select(toParents.map((next) => eb.parens(this.linkCondition(next.link)).as(this.appliesField(next))))
      .where(hop.direction === 'children' ? this.linkCondition(hop.link) : ALWAYS);
  }

  private joinCondition(hop: Hop): Predicate {
    const { from, to } = endsOf(hop);
    const before = this.previous.get(hop);
    const tests = to.map((column, at): Predicate => {
      const here = this.column(hop, column);
      const there = this.column(before, from[at]);
      const isPeriod = hop.link.key.period && at === to.length - 1;
      return isPeriod && this.dialect.overlap ? this.dialect.overlap(here, there) : eb(here, '=', there);
    });
    if (hop.direction === 'parents') {
      tests.push(before ? sql.id<boolean>(this.aliasOf(before), this.appliesField(hop)) : this.linkCondition(hop.link));
    }
    return eb.and(tests);
  }
}
