import { keepColumns, rowBatches } from '../../../codec/row-batches.js';
import { ConstraintTrial } from '../../../mask/fit/constraint-trial.js';
import { type MaskPlan, makeMaskPlan } from '../../../mask/mask-plan.js';
import { maskTable } from '../../../mask/mask-table.js';
import type { Constraint } from '../../../model/constraint.js';
import type { Context } from '../../../model/context.js';
import { DataError } from '../../../model/errors.js';
import type { TableData } from '../../../model/extraction.js';
import { toMaskRule, type WrittenRule } from '../../../model/mask-rule.js';
import type { Column, Table } from '../../../model/schema.js';
import type { Source } from '../../../model/source.js';
import { type Row, sizeOfRow } from '../../../model/values.js';
import type { Walk } from '../../../model/walk.js';
import { NameResolver } from '../../../reflect/name-resolver.js';
import type { Scratch } from '../../../spill/scratch.js';
import { SAMPLED_VALUE_LENGTH, type Sample } from '../../samples.js';

export type Rules = Map<Column, WrittenRule>;

export interface TrialTools {
  source: Source;
  /** Its graph needs only the table, and the links and tables that its masks bear on. */
  walk: Walk;
  constraints: Constraint[];
  scratch: Scratch;
  quiet: Context;
}

/** Names a column as `mask` does. A bare table name would also match its namesakes in other schemas. */
export function patternOf(table: Table, column: Column, tables: Table[]): string {
  const hasNamesake = table.id === table.name && tables.some((other) => other !== table && other.name === table.name);
  return `${hasNamesake ? `${table.schema}.` : ''}${table.id}.${column.name}`;
}

/** Tries rules on one table: whether the mask stage takes them, and whether its constraints take the masked sample. */
export class MaskTrial {
  private readonly rows: Row[];
  private trials?: ConstraintTrial[];

  constructor(
    private readonly sample: Sample,
    private readonly tools: TrialTools,
  ) {
    // A value that the sample has cut short may break a check all by itself.
    this.rows = sample.rows.filter((row) => row.every((value) => sizeOfRow([value]) < SAMPLED_VALUE_LENGTH / 4));
  }

  /** Returns the columns whose rules are at fault. There are none if the rules can stand together. */
  async columnsAtFault(rules: Rules): Promise<Column[]> {
    const masked = await this.mask(rules);
    if (!masked) return this.refusedAlone(rules);
    const broken = new Set<Column>();
    for (const trial of await this.constraintsMet()) {
      const columns = trial.columns.filter((column) => rules.has(column));
      if (columns.length === 0 || (await trial.verdictOn(masked)) !== 'broken') continue;
      for (const column of columns) broken.add(column);
    }
    return [...broken];
  }

  private dataOf(rows: Row[]): TableData {
    const { table } = this.sample;
    const batches = () => inOneBatch(rows);
    return keepColumns(
      { table, columns: table.columns, flags: [], batches },
      ({ generated }) => generated === undefined,
    );
  }

  /** A constraint that the real rows break, or that cannot be worked out, says nothing of a mask. */
  private async constraintsMet(): Promise<ConstraintTrial[]> {
    if (this.trials) return this.trials;
    const { constraints, source, scratch } = this.tools;
    this.trials = [];
    for (const constraint of this.rows.length > 0 ? constraints : []) {
      const trial = new ConstraintTrial(constraint, source, scratch);
      if ((await trial.verdictOn(this.dataOf(this.rows))) !== 'broken') this.trials.push(trial);
    }
    return this.trials;
  }

  private async plan(rules: Rules): Promise<MaskPlan | undefined> {
    const { walk, quiet } = this.tools;
    const { schema } = walk.graph;
    const names = new NameResolver(schema, () => undefined);
    const entries = [...rules].map(([column, rule]): [string, ReturnType<typeof toMaskRule>] => [
      patternOf(this.sample.table, column, schema.tables),
      toMaskRule(rule),
    ]);
    const plan = await makeMaskPlan({ rules: entries, strict: false }, { walk, names, context: quiet });
    return names.mistakes.length === 0 ? plan : undefined;
  }

  /** Returns the sample as the rules leave it, or undefined if the mask stage refuses them. */
  private async mask(rules: Rules): Promise<TableData | undefined> {
    const whole = await this.plan(rules);
    if (!whole) return undefined;
    // The sample does not say to which rows a list's or a link's condition applies, so such columns stay as they are.
    const isUnconditional = (column: Column): boolean => rules.has(column) && !Array.isArray(rules.get(column));
    const columns = [...whole.columns].filter(([column, { byLink }]) => isUnconditional(column) && byLink.size === 0);
    const data = maskTable(this.dataOf(this.rows), { ...whole, columns: new Map(columns) }, new Map());
    const rows: Row[] = [];
    try {
      for await (const batch of rowBatches(data)) rows.push(...batch);
    } catch (error) {
      if (error instanceof DataError) return undefined;
      throw error;
    }
    return { ...this.dataOf([]), batches: () => inOneBatch(rows) };
  }

  /** Adds the rules one by one, to find those that the mask stage refuses. */
  private async refusedAlone(rules: Rules): Promise<Column[]> {
    const taken: Rules = new Map();
    for (const [column, rule] of rules) {
      if (!(await this.mask(taken.set(column, rule)))) taken.delete(column);
    }
    return [...rules.keys()].filter((column) => !taken.has(column));
  }
}

async function* inOneBatch(rows: Row[]): AsyncGenerator<Row[]> {
  yield rows;
}

/** Gives each column the first of its rules that stands. A column for which none does is left out. */
export async function settleRules(candidates: Map<Column, WrittenRule[]>, trial: MaskTrial): Promise<Rules> {
  const left = new Map([...candidates].map(([column, rules]) => [column, [...rules]]));
  for (;;) {
    const rules: Rules = new Map(
      [...left].filter(([, own]) => own.length > 0).map(([column, [rule]]) => [column, rule]),
    );
    const atFault = await trial.columnsAtFault(rules);
    if (atFault.length === 0) return rules;
    for (const column of atFault) left.get(column)?.shift();
  }
}
