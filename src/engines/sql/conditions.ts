import { sql } from 'kysely';
import type { Link } from '../../model/link.js';
import { type Condition, linkConditionOf } from '../../model/query.js';
import { rowIdOf, type Table } from '../../model/schema.js';
import { chunked } from '../../util/chunked.js';
import { ALWAYS, asFields, eb, NEVER, type Predicate, selectFrom, tuple } from './builder.js';
import type { Dialect } from './dialect.js';
import { LeftJoins } from './left-joins.js';
import { matchKeys } from './match-keys.js';
import { SAMPLE_RANGE, sampleBound, sampledColumns } from './sample.js';

type ConditionOf<Kind> = Extract<Condition, { kind: Kind }>;

/** kysely compiles a chain of AND or OR by recursion, so a longer chain is cut into groups to spare the stack. */
const LONGEST_CHAIN = 500;

function combine(operator: 'and' | 'or', parts: Predicate[]): Predicate {
  if (parts.length <= LONGEST_CHAIN) return eb[operator](parts);
  const groups = chunked(parts, LONGEST_CHAIN).map((group) => eb[operator](group));
  return combine(operator, groups);
}

/** Builds the conditions on one table, which goes by its own name so that the user's SQL can use it. */
export class Conditions {
  /** `joins` is given inside a `joined` condition, where comparisons may be on other tables. */
  constructor(
    private readonly table: Table,
    private readonly dialect: Dialect,
    private readonly joins?: LeftJoins,
  ) {}

  all(conditions: readonly Condition[]): Predicate {
    return this.build({ kind: 'and', of: [...conditions] });
  }

  build(condition: Condition): Predicate {
    switch (condition.kind) {
      case 'sql':
        return this.userSql(condition);
      case 'and':
      case 'or': {
        const parts = condition.of.map((inner) => this.build(inner));
        return combine(condition.kind, parts);
      }
      case 'not':
        return eb.not(eb.parens(this.build(condition.of)));
      case 'untrue':
        return eb(eb.case().when(this.build(condition.of)).then(sql.lit(1)).else(sql.lit(0)).end(), '=', sql.lit(0));
      case 'compare':
        return this.compare(condition);
      case 'joined':
        return this.joined(condition.of);
      case 'sample':
        return this.sample(condition);
      case 'keys':
        return matchKeys(condition, this.table, this.dialect);
    }
  }

  private userSql(condition: ConditionOf<'sql'>): Predicate {
    // The line break ends a trailing comment.
    const text = sql.raw<boolean>(`${condition.sql.replace(/;\s*$/, '')}\n`);
    if (!condition.limited) return eb.parens(text);
    const { table, dialect } = this;
    const rowId = rowIdOf(table).map((column) =>
      column.pseudo === 'digest' ? sql.raw(dialect.read(column, table)) : sql.id(column.name),
    );
    const limited = selectFrom(dialect.relation(table)).select(asFields(rowId)).where(text);
    // MySQL allows no LIMIT directly under IN.
    return eb(tuple(rowId), 'in', selectFrom(limited.as('_subset_limited')).selectAll());
  }

  private compare({ column, comparator, operands, path }: ConditionOf<'compare'>): Predicate {
    const left = this.joins?.column(path?.at(-1), column) ?? sql.id(column.name);
    if (comparator === 'is') return eb(left, 'is', operands[0]);
    if (comparator === 'like') return eb(this.dialect.asText(left), 'like', String(operands[0]));
    if (operands.length === 0) return comparator === 'in' ? NEVER : ALWAYS;
    const values = operands.map((operand) => this.dialect.operand(operand, column));
    return eb(left, comparator, values);
  }

  private sample({ percent, seed }: ConditionOf<'sample'>): Predicate {
    const bound = sampleBound(percent);
    if (bound >= SAMPLE_RANGE) return ALWAYS;
    const digest = this.dialect.sampleDigest(seed, sampledColumns(this.table));
    return eb(sql.raw(digest), '<', sql.lit(bound.toString(16).padStart(8, '0')));
  }

  private joined(inner: Condition): Predicate {
    const { table, dialect } = this;
    const linkCondition = (link: Link): Predicate => new Conditions(link.child, dialect).all(linkConditionOf(link));
    const joins = new LeftJoins(inner, dialect, linkCondition);
    return eb.exists(joins.rows().where(new Conditions(table, dialect, joins).build(inner)));
  }
}
