import { joinedColumns, type Link } from '../../../model/link.js';
import type { Column, Table } from '../../../model/schema.js';
import type { Walk } from '../../../model/walk.js';
import { groupBy } from '../../../util/group-by.js';

/** Knows which columns links join, as one rule masks them all. */
export class ColumnLinks {
  private readonly joined: Map<Column, Column[]>;
  private readonly tableOf = new Map<Column, Table>();
  private readonly byColumn: Map<Column, { link: Link }[]>;
  private readonly referenced: Set<Column>;

  constructor(private readonly walk: Walk) {
    const { links } = walk.graph;
    for (const link of links) {
      for (const column of link.columns) this.tableOf.set(column, link.child);
      for (const column of link.parentColumns) this.tableOf.set(column, link.parent);
    }
    const ends = links.flatMap((link) => [...link.columns, ...link.parentColumns].map((column) => ({ column, link })));
    this.byColumn = groupBy(ends, ({ column }) => column);
    this.joined = joinedColumns(links.filter((link) => link.key.where === undefined));
    this.referenced = new Set(links.flatMap((link) => link.parentColumns));
  }

  /** Returns the other columns that chains of links join to this one. */
  joinedTo(column: Column): Column[] {
    return (this.joined.get(column) ?? []).filter((other) => other !== column);
  }

  /** Returns the columns that this one points at in only some of its rows. */
  polymorphicParents(column: Column): Column[] {
    const links = (this.byColumn.get(column) ?? []).map(({ link }) => link);
    return links.flatMap(
      (link) => (link.key.where !== undefined && link.parentColumns[link.columns.indexOf(column)]) || [],
    );
  }

  /** Tells whether a link points at the column. */
  isReferenced(column: Column): boolean {
    return this.referenced.has(column);
  }

  nameOf(column: Column): string {
    return `${this.tableOf.get(column)?.id}.${column.name}`;
  }

  /** Cuts the walk down to what masks on these columns bear on, so that a trial costs the same in any schema. */
  around(table: Table, columns: Column[]): Walk {
    const { graph } = this.walk;
    const reached = [...table.columns.filter(({ generated }) => generated), ...columns].flatMap(
      (column) => this.joined.get(column) ?? [column],
    );
    const links = [...new Set(reached.flatMap((column) => this.byColumn.get(column) ?? []).map(({ link }) => link))];
    const tables = [...new Set([table, ...links.flatMap(({ child, parent }) => [child, parent])])];
    return { ...this.walk, graph: { ...graph, links, schema: { ...graph.schema, tables } } };
  }
}
