import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import type { Link } from '../../../model/link.js';
import { type Column, type Table, uniqueKeys } from '../../../model/schema.js';
import { groupBy } from '../../../util/group-by.js';
import { itemList, linkClause } from '../../sql/ddl.js';
import { quoter } from '../quoter.js';

/** Other engines let a link name its parent's key in any order. */
function inIndexOrder(link: Link): Link {
  const { parent, columns, parentColumns } = link;
  const names = parentColumns.map(({ name }) => name);
  const indexed = [parent.primaryKey, ...parent.indexes.map((index) => index.columns)];
  if (indexed.some((index) => names.every((name, at) => index[at] === name))) return link;
  const key = uniqueKeys(parent).find((it) => it.length === names.length && it.every((name) => names.includes(name)));
  if (!key) return link;
  const inOrder = (list: Column[]): Column[] => key.map((name) => list[names.indexOf(name)]);
  return { ...link, columns: inOrder(columns), parentColumns: inOrder(parentColumns) };
}

/** Puts the pieces of a plan's DDL together into statements, under whichever names the tables have at the time. */
export class TableStatements {
  private readonly pieces: Map<string | undefined, DdlStatement[]>;
  private readonly links: Map<Table, Link[]>;

  constructor(
    createPlan: CreatePlan,
    private readonly nameOf: (table: Table) => string,
  ) {
    this.pieces = groupBy(createPlan.definitions, (definition) => definition.table);
    this.links = groupBy(createPlan.links, (link) => link.child);
  }

  items(table: Table, kind: 'CHECK' | 'INDEX'): string[] {
    return this.of(table, kind).map(({ sql }) => sql);
  }

  linksOf(table: Table): Link[] {
    return this.links.get(table) ?? [];
  }

  linkItem(link: Link, constraintName = link.key.name): string {
    const actions = this.of(link.child, 'LINK').find(({ name }) => name === link.key.name)?.sql ?? '';
    return linkClause(inIndexOrder(link), quoter, constraintName, this.nameOf(link.parent)) + actions;
  }

  linkItems(table: Table): string[] {
    return this.linksOf(table).map((link) => this.linkItem(link));
  }

  /** Returns the table's columns and options. */
  body(table: Table): DdlStatement {
    return this.of(table, 'TABLE')[0];
  }

  create(table: Table, moreItems: string[]): string {
    const { sql, options } = this.body(table);
    return `CREATE TABLE ${this.nameOf(table)} ${itemList([sql, ...moreItems])} ${options}`;
  }

  add(table: Table, items: string[]): string {
    return `ALTER TABLE ${this.nameOf(table)} ${items.map((item) => `ADD ${item}`).join(', ')}`;
  }

  private of(table: Table, kind: string): DdlStatement[] {
    return (this.pieces.get(table.id) ?? []).filter((definition) => definition.kind === kind);
  }
}
