import { type RawBuilder, sql } from 'kysely';
import { partsByColumn, toKeyPart } from '../../codec/keys.js';
import type { KeyPart } from '../../model/keys.js';
import { type Condition, conditionsIn, endsOf, type Hop, type KeyMatch, linkConditionOf } from '../../model/query.js';
import { type Column, keyOf, rowIdOf, type Table } from '../../model/schema.js';
import { type Dialect, nameList } from './dialect.js';

export type Fragment = RawBuilder<unknown>;
type Comparison = Extract<Condition, { kind: 'compare' }>;

const NEVER = sql.raw('1 = 0');
const ALWAYS = sql.raw('1 = 1');
const UUID = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i;

/** A supplied link may join unlike types. A value that the column cannot hold matches nothing there. */
function canHold({ type }: Column, part: KeyPart, from: Column): boolean {
  if (type.kind === from.type.kind || typeof part !== 'string') return true;
  if (type.kind === 'integer' || type.kind === 'decimal') return /^-?\d+(\.\d+)?$/.test(part);
  return type.kind !== 'uuid' || UUID.test(part);
}

export function matchKeys(match: KeyMatch, table: Table, dialect: Dialect): string {
  const { columns, from } = match;
  let parts = partsByColumn(match.keys, columns.length);
  if (columns.some((column, index) => column.type.kind !== from[index].type.kind)) {
    const given = parts.map((list, index) => list.map((part) => toKeyPart(part, columns[index])));
    const fits = (key: number): boolean => given.every((list, at) => canHold(columns[at], list[key], from[at]));
    parts = given.map((list) => list.filter((_, key) => fits(key)));
  }
  return parts[0].length === 0 ? '1 = 0' : dialect.keyMatch(match, parts, table);
}

/** Builds the conditions on one table, which goes by its own name so that the user's SQL can use it. */
export class Conditions {
  /** The joined tables of a `joined` condition, by the last hop that leads to each. */
  private readonly joins = new Map<Hop, string>();

  constructor(
    private readonly table: Table,
    private readonly dialect: Dialect,
  ) {}

  all(conditions: readonly Condition[]): Fragment {
    return this.build({ kind: 'and', of: [...conditions] });
  }

  build(condition: Condition): Fragment {
    switch (condition.kind) {
      case 'sql':
        return this.userSql(condition);
      case 'and':
      case 'or': {
        if (condition.of.length === 0) return condition.kind === 'and' ? ALWAYS : NEVER;
        const parts = condition.of.map((inner) => this.build(inner));
        return parts.length === 1 ? parts[0] : sql`(${sql.join(parts, sql.raw(` ${condition.kind.toUpperCase()} `))})`;
      }
      case 'not':
        return sql`(NOT (${this.build(condition.of)}))`;
      case 'compare':
        return this.compare(condition);
      case 'joined':
        return this.joined(condition.of);
      case 'sample':
        return this.sample(condition.percent, condition.seed);
      case 'keys':
        return sql.raw(matchKeys(condition, this.table, this.dialect));
    }
  }

  private userSql(condition: Extract<Condition, { kind: 'sql' }>): Fragment {
    const { table, dialect } = this;
    // The line break ends a trailing comment.
    const text = `${condition.sql.replace(/;\s*$/, '')}\n`;
    if (!condition.limited) return sql.raw(`(${text})`);
    const address = rowIdOf(table);
    const fields = address.map((column, at) => `${dialect.quote(column.name)} AS _subset_${at}`).join(', ');
    // MySQL allows no LIMIT directly under IN.
    const rows = `SELECT * FROM (SELECT ${fields} FROM ${dialect.relation(table)} WHERE ${text}) _subset_limited`;
    return sql.raw(`(${nameList(dialect, address)}) IN (${rows})`);
  }

  private compare({ column, comparator, operands, path }: Comparison): Fragment {
    const name = this.columnAt(path?.at(-1), column);
    const values = operands.map((operand) => this.dialect.operand(operand, column));
    if (comparator === 'is') return sql.raw(`${name} IS ${String(operands[0]).toUpperCase()}`);
    if (comparator === 'like') return sql`${sql.raw(this.dialect.asText(name))} LIKE ${String(operands[0])}`;
    if (values.length === 0) return comparator === 'in' ? NEVER : ALWAYS;
    return sql`${sql.raw(`${name} ${comparator.toUpperCase()}`)} (${sql.join(values)})`;
  }

  private sample(percent: number, seed: string): Fragment {
    const bound = Math.ceil((percent / 100) * 2 ** 32);
    if (bound >= 2 ** 32) return ALWAYS;
    const key = keyOf(this.table);
    const digest = this.dialect.sampleDigest(seed, key.length > 0 ? key : this.table.columns);
    return sql.raw(`${digest} < '${bound.toString(16).padStart(8, '0')}'`);
  }

  /** A joined table shows its columns under made-up names only, so that a bare name still means the root's column. */
  private columnAt(hop: Hop | undefined, column: Column): string {
    if (!hop) return this.dialect.quote(column.name);
    return `${this.joins.get(hop)}._subset_${endsOf(hop).table.columns.indexOf(column)}`;
  }

  private joined(inner: Condition): Fragment {
    const { dialect, joins } = this;
    const previous = new Map<Hop, Hop | undefined>();
    for (const { path = [] } of conditionsIn([inner]).filter((condition) => condition.kind === 'compare')) {
      for (const [index, hop] of path.entries()) previous.set(hop, path[index - 1]);
    }
    const hops = [...previous.keys()];
    const clauses = hops.map((hop, index) => {
      joins.set(hop, `_subset_join_${index}`);
      const { from, table, to } = endsOf(hop);
      const before = previous.get(hop);
      const own = new Conditions(table, dialect);
      const onward = hops.filter((next) => previous.get(next) === hop && next.direction === 'parents');
      const fields = [
        ...table.columns.map((column, position) => sql.raw(`${dialect.quote(column.name)} AS _subset_${position}`)),
        ...onward.map(
          (next) => sql`${own.all(linkConditionOf(next.link))} AS ${sql.raw(`_subset_if_${hops.indexOf(next)}`)}`,
        ),
      ];
      const on = to.map((column, at) => {
        const here = this.columnAt(hop, column);
        const there = this.columnAt(before, from[at]);
        const isPeriod = hop.link.key.period && at === to.length - 1;
        return sql.raw(isPeriod && dialect.overlap ? dialect.overlap(here, there) : `${here} = ${there}`);
      });
      if (hop.direction === 'parents') {
        on.push(before ? sql.raw(`${joins.get(before)}._subset_if_${index}`) : this.all(linkConditionOf(hop.link)));
      }
      const filter = own.all(hop.direction === 'children' ? linkConditionOf(hop.link) : []);
      const rows = sql`SELECT ${sql.join(fields)} FROM ${sql.raw(dialect.relation(table))} WHERE ${filter}`;
      return sql`LEFT JOIN (${rows}) ${sql.raw(`_subset_join_${index}`)} ON ${sql.join(on, sql` AND `)}`;
    });
    const from = sql`(SELECT 1 AS _subset_one) _subset_root ${sql.join(clauses, sql` `)}`;
    return sql`EXISTS (SELECT 1 FROM ${from} WHERE ${this.build(inner)})`;
  }
}
