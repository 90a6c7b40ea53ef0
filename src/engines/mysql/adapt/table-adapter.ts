import { is } from '../../../codec/sql-tokens.js';
import type { DdlStatement } from '../../../model/ddl.js';
import type { Link } from '../../../model/link.js';
import type { Column, Table } from '../../../model/schema.js';
import { columnsClosedToChecks } from '../ddl/closed-columns.js';
import { quote } from '../quoter.js';
import { adaptCollations } from './collations.js';
import { adaptColumn, adaptVector, findClause } from './columns.js';
import { adaptExpressions, callsLackedFunction } from './expressions.js';
import { adaptIndex, isIndexItem, type TableTarget } from './indexes.js';
import { mentions, splitItems, tokensOf } from './rewrite.js';
import { adaptTableOptions } from './table-options.js';

/** Rewrites the DDL of one table, which a server of the other flavour or `define` wrote, in a server's own syntax. */
export class TableAdapter {
  private readonly table: Table;
  /** Indexes need these columns, which go after the table's own. */
  private readonly addedColumns: string[] = [];
  /** MySQL lets a column's check name no other column, so those become the table's. */
  private readonly movedChecks: DdlStatement[] = [];
  /** This column took its values from a sequence, and now counts by itself. */
  private counter?: Column;

  constructor(
    private readonly target: TableTarget,
    private readonly links: Link[],
  ) {
    this.table = target.table;
  }

  adapt(definitions: DdlStatement[]): DdlStatement[] {
    const pieces = definitions.flatMap((definition) => {
      if (definition.kind !== 'INDEX') return [definition];
      const sql = this.index(definition.sql);
      return sql ? [{ ...definition, sql }] : [];
    });
    const withBody = pieces.map((definition) => (definition.kind === 'TABLE' ? this.body(definition) : definition));
    return [...withBody, ...this.movedChecks].flatMap((definition) =>
      definition.kind === 'CHECK' ? this.check(definition) : [definition],
    );
  }

  private body(definition: DdlStatement): DdlStatement {
    const items = splitItems(definition.sql).flatMap((item) => this.item(item, definition) ?? []);
    let options = adaptTableOptions(definition.options ?? '', this.target);
    if (this.counter) options = `AUTO_INCREMENT=${this.counter.nextValue} ${options}`;
    return { ...definition, sql: [...items, ...this.addedColumns].join(',\n  '), options };
  }

  private item(item: string, body: DdlStatement): string | undefined {
    const { table, target } = this;
    if (isIndexItem(item)) return this.index(item);
    const [first, , period] = tokensOf(item);
    if (is(first, 'PERIOD') && target.server.flavour === 'mysql') {
      target.report(`the period ${period.value} of ${table.id} is left out`);
      return undefined;
    }
    const column = first.kind === 'name' && table.columns.find(({ name }) => name === first.value);
    if (!column) return item;
    const where = `${table.id}.${column.name}`;
    let sql = this.withoutCheck(adaptExpressions(item, target.server.flavour), column, body);
    sql = this.withoutLackedDefault(sql, column);
    return adaptColumn(this.unstoredIfCascaded(sql, where), { ...target, column, where });
  }

  private index(item: string): string | undefined {
    const { sql, columns = [] } = adaptIndex(item, this.target);
    this.addedColumns.push(...columns.map((column) => adaptExpressions(column, this.target.server.flavour)));
    return sql;
  }

  private withoutCheck(item: string, column: Column, body: DdlStatement): string {
    const clause = this.target.server.flavour === 'mysql' && findClause(item, 'CHECK');
    if (!clause) return item;
    const name = `${this.table.name}_${column.name}`;
    const sql = `CONSTRAINT ${quote(name)} CHECK ${clause.text}`;
    this.movedChecks.push({ ...body, kind: 'CHECK', name, sql, options: undefined });
    return clause.replace('');
  }

  private withoutLackedDefault(item: string, column: Column): string {
    const { table, target } = this;
    const clause = findClause(item, 'DEFAULT');
    if (!clause || !callsLackedFunction(clause.text, target.server.flavour)) return item;
    const hasCounter = table.columns.some((other) => other.autoIncrement && other.default === undefined);
    if (column.nextValue !== undefined && table.primaryKey[0] === column.name && !hasCounter) {
      this.counter = column;
      target.report(`${table.id}.${column.name} counts by AUTO_INCREMENT, not by a sequence`);
      return clause.replace('AUTO_INCREMENT');
    }
    target.report(`the default of ${table.id}.${column.name} is left out`);
    return clause.replace('');
  }

  /** MySQL allows no link with an action on a column that a stored column is worked out from. */
  private unstoredIfCascaded(item: string, where: string): string {
    const clause = findClause(item, 'GENERATED');
    if (this.target.server.flavour !== 'mysql' || !clause || !is(clause.tokens.at(-1), 'STORED')) return item;
    const acting = this.links.filter(({ key }) => /CASCADE|SET/.test(`${key.onDelete} ${key.onUpdate}`));
    const linked = acting.flatMap(({ key }) => key.columns);
    if (!mentions(clause.text, linked)) return item;
    this.target.report(`the generated column ${where} is virtual, not stored`);
    return clause.replace(`GENERATED ALWAYS AS ${clause.text.replace(/STORED$/, 'VIRTUAL')}`);
  }

  private check(definition: DdlStatement): DdlStatement[] {
    const { table, target } = this;
    const { flavour } = target.server;
    const sql = adaptExpressions(definition.sql, flavour);
    const [, name, keyword] = tokensOf(sql);
    const condition = sql.slice(keyword.end);
    const closed = columnsClosedToChecks(table, this.links);
    // MariaDB would enforce a check that the rows need not pass.
    const isIdle = flavour === 'mariadb' && /NOT ENFORCED \*\/$/.test(condition);
    if (!isIdle && !mentions(condition, closed) && !callsLackedFunction(condition, flavour)) {
      return [{ ...definition, sql }];
    }
    target.report(`the check ${name.value} on ${table.id} is left out`);
    return [];
  }
}

/** Replaces the types and collations that a server lacks. An older server of the same flavour may lack some too. */
export function adaptTypes(definition: DdlStatement, target: TableTarget): DdlStatement {
  const { table } = target;
  let sql = adaptCollations(definition.sql, target);
  if (definition.kind !== 'TABLE') return { ...definition, sql };
  if (table.columns.some(({ declared }) => declared.startsWith('vector'))) {
    const items = splitItems(sql).map((item) => {
      const column = table.columns.find(({ name }) => item.startsWith(`${quote(name)} `));
      return column ? adaptVector(item, { ...target, column, where: `${table.id}.${column.name}` }) : item;
    });
    sql = items.join(',\n  ');
  }
  return { ...definition, sql, options: adaptCollations(definition.options ?? '', target) };
}
