import { randomBytes } from 'node:crypto';
import type { Context } from '../model/context.js';
import type { MaskRule, RowSettings, SingleRule } from '../model/job.js';
import type { Link } from '../model/link.js';
import { namedRulesIn, singleRulesOf, whereOf } from '../model/mask-rule.js';
import type { RowCondition } from '../model/row-flag.js';
import type { Column, Table } from '../model/schema.js';
import type { Source } from '../model/source.js';
import type { Walk } from '../model/walk.js';
import type { NameResolver } from '../reflect/name-resolver.js';
import { getOrCreate } from '../util/get-or-create.js';
import { chooseRules, settingOf } from './choose-rules.js';
import { leakingColumns, type MaskedColumns, warnOfConditions } from './dependents.js';
import { Repertoires } from './fit/repertoires.js';
import { extendToInheritingColumns, inheritedLinkMistakes } from './inheriting-columns.js';
import { linkedArrays } from './linked-arrays.js';
import { columnsOf, groupLinkedColumns, type LinkedColumns, type MaskedGroup, maskedGroups } from './linked-columns.js';
import type { Masker } from './masker.js';
import { type ColumnUse, maskStrictMistakes, refusalOf } from './refusals.js';
import { dependsOnRow, inputMistakes, linkedRowRuleMistake, type RowInputs, resolveInputs } from './row-inputs.js';
import { limitsOf } from './rules/column-limits.js';
import { KEYED_RULES } from './rules/keyed-rules.js';
import { MaskerBuilder, type RuleUse } from './rules/masker-builder.js';
import { type UniqueKey, uniqueKeysOf } from './unique-keys.js';

/** This is one rule of a list, or a lone rule with a `where`. Under `keep` it has no masker. */
export interface RuleCase {
  rule: SingleRule;
  when?: RowCondition;
  masker?: Masker;
}

export interface ColumnPlan {
  rule: MaskRule;
  /** A polymorphic column has a masker for the rows to which each of its links applies. */
  byLink: Map<Link, Masker>;
  /** This masker serves all other rows. */
  own?: Masker;
  /** A column whose rule goes by the row has these in place of `own`. Each row takes the first that applies to it. */
  cases: RuleCase[];
  /** Its templates read these columns, which are therefore masked before it. */
  after: Column[];
  /** Two values may get the same masked value, however unlikely that is. */
  mayCollide: boolean;
}

export interface MaskPlan {
  /** This holds only the columns that change. */
  columns: Map<Column, ColumnPlan>;
  /** These generated columns are not copied, as the source computed them from real values. */
  leftOut: Set<Column>;
  uniqueKeys: Map<Table, UniqueKey[]>;
  /** This has the `where` of each rule, once for each table that it applies to. */
  conditions: RowCondition[];
  /** This has each column that has a rule, with those that links join to it. */
  groups: Map<Column, LinkedColumns>;
}

/** Masks are planned for a walk. Mistakes go to `names`, and the source says what each column's character set holds. */
export interface MaskPlanInputs {
  walk: Walk;
  names: NameResolver;
  context: Context;
  source?: Source;
}

/** Builds a rule's masker for one group of linked columns. */
type BuildMasker = (rule: SingleRule, use: RuleUse) => Promise<Masker | undefined>;

/** Returns `mask_secret`, or a random secret if the config has none. */
function secretFor({ secret }: RowSettings['mask'], groups: MaskedGroup[], context: Context): string {
  if (secret !== undefined) return secret;
  if (groups.some(({ choice }) => namedRulesIn(choice.rule).some(({ rule }) => rule in KEYED_RULES))) {
    context.notice('There is no mask_secret, so a random one is used and the next run will give other values.');
  }
  return randomBytes(32).toString('hex');
}

/** Checks each group's rule against its columns, and gives them their masker. */
class MaskPlanner {
  private readonly plan: Omit<MaskPlan, 'groups'>;
  /** These tables have a masked column and are not excluded. */
  private readonly copied: Table[];
  private readonly tableOf: Map<Column, Table>;
  private readonly unique: Set<Column>;
  private readonly arrays: Map<Column, Column>;
  private readonly names: NameResolver;
  private readonly source?: Source;
  private readonly conditions = new Map<string, RowCondition>();
  private readonly inputs = new Map<Column, RowInputs>();

  constructor(
    private readonly columns: MaskedColumns,
    private readonly builder: MaskerBuilder,
    { names, source }: Pick<MaskPlanInputs, 'names' | 'source'>,
  ) {
    const { graph, masked } = columns;
    this.names = names;
    this.source = source;
    this.arrays = linkedArrays(graph.links);
    const tables = graph.schema.tables.filter((table) => table.columns.some((column) => masked.has(column)));
    const uniqueKeys = new Map(tables.map((table) => [table, uniqueKeysOf(table, graph)]));
    this.plan = { columns: new Map(), leftOut: new Set(), uniqueKeys, conditions: [] };
    this.copied = tables.filter((table) => !graph.excluded.has(table));
    this.tableOf = new Map(this.copied.flatMap((table) => table.columns.map((column) => [column, table])));
    this.unique = new Set([...uniqueKeys.values()].flat().flatMap((key) => key.columns));
  }

  async add(group: MaskedGroup): Promise<void> {
    const { rule } = group.choice;
    const read = columnsOf(group).filter((column) => this.columns.masked.has(column));
    const groupUnique = read.some((column) => this.unique.has(column));
    const repertoires = await Repertoires.read(read, this.source);
    for (const column of read) this.check(column, group, { groupUnique, repertoire: repertoires.of(column) });
    const values = read.map((column) => this.arrays.get(column) ?? column);
    const limits = { ...limitsOf(values, groupUnique), repertoire: repertoires.shared() };
    const build: BuildMasker = async (single, use) => {
      const built = await this.builder.build(single, limits, use);
      return built && repertoires.guard(built);
    };
    if (rule.rule === 'list' || dependsOnRow(rule)) return this.addRowRules(group, build);
    const masker = await build(rule, { linked: read.length > 1 });
    if (!masker) return;
    for (const column of group.members) {
      const plan = this.planOf(column, rule);
      plan.own = masker;
      // The built-in rules map integers one-to-one.
      plan.mayCollide ||= rule.rule === 'function' || column.type.kind !== 'integer';
    }
    for (const { column, link } of group.polymorphic) {
      const plan = this.planOf(column, rule);
      plan.byLink.set(link, masker);
      plan.mayCollide = true;
    }
  }

  /** Deals with what depends on the masked columns, and returns the plan. */
  finish(context: Context): Omit<MaskPlan, 'groups'> {
    const leftOut = new Set(this.copied.flatMap((table) => leakingColumns(table, this.columns, context)));
    for (const table of this.copied) warnOfConditions(table, this.columns, context);
    this.columns.mistakes.push(...inputMistakes(this.inputs, { unread: this.columns.graph.unread, leftOut }));
    return { ...this.plan, leftOut, conditions: [...this.conditions.values()] };
  }

  /** Plans a rule that goes by the row as well as by the value. */
  private async addRowRules(group: MaskedGroup, build: BuildMasker): Promise<void> {
    const { choice } = group;
    const [column, ...linked] = columnsOf(group);
    if (linked.length > 0) {
      this.columns.mistakes.push(linkedRowRuleMistake(choice));
      return;
    }
    const table = this.tableOf.get(column);
    if (!table || !this.columns.masked.has(column)) return;
    const setting = settingOf(choice);
    const inputs = resolveInputs(choice.rule, { table, setting }, this.names);
    this.inputs.set(column, inputs);
    const plan = this.planOf(column, choice.rule);
    plan.after = inputs.shown;
    plan.mayCollide = true;
    for (const rule of singleRulesOf(choice.rule)) {
      const sql = whereOf(rule);
      const masker = await build(rule, { inputs: inputs.byName });
      plan.cases.push({
        rule,
        masker,
        when: sql === undefined ? undefined : this.conditionOf({ table, sql, setting }),
      });
    }
  }

  /** Columns with the same `where` share one flag, so the source decides it once for a row. */
  private conditionOf(wanted: RowCondition): RowCondition {
    return getOrCreate(this.conditions, JSON.stringify([wanted.table.id, wanted.sql]), () => wanted);
  }

  private check(column: Column, group: MaskedGroup, given: Pick<ColumnUse, 'groupUnique' | 'repertoire'>): void {
    const table = this.tableOf.get(column);
    if (!table) return;
    const own = this.columns.choices.get(column);
    const choice = own?.rule.rule === group.choice.rule.rule ? own : group.choice;
    const name = `${table.id}.${column.name}`;
    const subject = own ? name : `${name}, which links join to ${choice.matched},`;
    const keys = this.plan.uniqueKeys.get(table)?.filter((key) => key.columns.includes(column)) ?? [];
    const use = {
      ...given,
      column: this.arrays.get(column) ?? column,
      unique: keys.length > 0,
      nullsEqual: keys.some(({ plain, nullsEqual }) => plain && nullsEqual),
    };
    for (const rule of singleRulesOf(choice.rule)) {
      const refusal = refusalOf(rule, use);
      if (refusal) this.columns.mistakes.push(`${settingOf(choice)}: ${subject} ${refusal}.`);
    }
  }

  private planOf(column: Column, rule: MaskRule): ColumnPlan {
    const empty = (): ColumnPlan => ({ rule, byLink: new Map(), cases: [], after: [], mayCollide: false });
    return getOrCreate(this.plan.columns, column, empty);
  }
}

/** Turns `mask`, `mask_secret` and `mask_strict` into a masker for each column. Mistakes go to `names`. */
export async function makeMaskPlan(
  settings: RowSettings['mask'],
  { walk, names, context, source }: MaskPlanInputs,
): Promise<MaskPlan> {
  const { graph } = walk;
  const { mistakes } = names;
  const choices = chooseRules(settings.rules, names);
  const allGroups = groupLinkedColumns(graph, choices, mistakes);
  extendToInheritingColumns(allGroups, choices, graph);
  mistakes.push(...inheritedLinkMistakes(allGroups, graph));
  if (settings.strict) mistakes.push(...maskStrictMistakes(walk, allGroups));

  const groups = maskedGroups(allGroups);
  const masked = new Set(groups.flatMap(columnsOf).filter((column) => !graph.unread.has(column)));
  const builder = new MaskerBuilder(secretFor(settings, groups, context));
  const planner = new MaskPlanner({ graph, choices, masked, mistakes }, builder, { names, source });
  for (const group of groups) await planner.add(group);
  return { ...planner.finish(context), groups: allGroups };
}
