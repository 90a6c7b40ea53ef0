import type { MaskRule } from '../model/job.js';
import { namedRulesIn, singleRulesOf, whereOf } from '../model/mask-rule.js';
import type { Column, Table } from '../model/schema.js';
import type { NameResolver } from '../reflect/name-resolver.js';
import { type Edge, orderGroups } from '../util/graph-algorithms.js';
import { type RuleChoice, settingOf } from './choose-rules.js';
import type { InputColumns } from './masker.js';
import { fieldsOf } from './rules/template.js';

/** These are the other columns of its row that a column's rule reads. */
export interface RowInputs {
  table: Table;
  /** This is the config key of the rule. */
  setting: string;
  byName: InputColumns;
  /** Templates show these, so they have to be masked first. */
  shown: Column[];
}

function namesInTemplates(rule: MaskRule): string[] {
  return namedRulesIn(rule)
    .flatMap(({ rule: name, value }) => (name === 'template' && typeof value === 'string' ? fieldsOf(value) : []))
    .map(({ column }) => column);
}

/** Returns the names that a rule gives in its templates and under `by`. */
function inputNames(rule: MaskRule): string[] {
  return [...new Set([...namesInTemplates(rule), ...namedRulesIn(rule).flatMap(({ by }) => by ?? [])])];
}

/** Tells whether a rule may give one value different results in different rows. */
export function dependsOnRow(rule: MaskRule): boolean {
  return singleRulesOf(rule).some(whereOf) || inputNames(rule).length > 0;
}

export function linkedRowRuleMistake(choice: RuleChoice): string {
  return (
    `${settingOf(choice)}: ${choice.matched} is part of a link, so it cannot take a "where", a template or "by": ` +
    'both ends of the link must change alike in every row. Give it a rule that goes by the value alone, such as hash.'
  );
}

/** Finds the columns that a rule names. One that the table lacks is a mistake, which goes to `names`. */
export function resolveInputs(
  rule: MaskRule,
  { table, setting }: Pick<RowInputs, 'table' | 'setting'>,
  names: NameResolver,
): RowInputs {
  const byName = new Map<string, Column>();
  for (const name of inputNames(rule)) {
    const column = names.column(table, name, setting);
    if (column) byName.set(name, column);
  }
  return { table, setting, byName, shown: namesInTemplates(rule).flatMap((name) => byName.get(name) ?? []) };
}

function cycleMistakes(inputs: Map<Column, RowInputs>): string[] {
  const edges = [...inputs].flatMap(([column, { shown }]) => shown.map((input): Edge<Column> => [input, column]));
  return orderGroups([...new Set(edges.flat())], edges).flatMap((group) => {
    const first = inputs.get(group[0]);
    if (!first?.shown.some((input) => group.includes(input))) return [];
    const listed = group.map(({ name }) => `${first.table.id}.${name}`).join(' and ');
    const fault =
      group.length > 1 ? `the templates of ${listed} read each other` : `the template of ${listed} reads itself`;
    return [`${first.setting}: ${fault}. A template gets masked values, so build it from other columns.`];
  });
}

/** Returns a mistake for each input that the rows lack or that would show a real value, and for each cycle of templates. */
export function inputMistakes(
  inputs: Map<Column, RowInputs>,
  { unread, leftOut }: Record<'unread' | 'leftOut', ReadonlySet<Column>>,
): string[] {
  const mistakes: string[] = [];
  for (const { table, setting, byName, shown } of inputs.values()) {
    for (const input of new Set(byName.values())) {
      const subject = `${setting}: reads ${table.id}.${input.name}`;
      if (unread.has(input)) {
        mistakes.push(`${subject}, which exclude_columns leaves out. Mask that column instead, or read another.`);
      } else if (leftOut.has(input) && shown.includes(input)) {
        mistakes.push(`${subject}, which the source computed from real values. Read the columns that it is made of.`);
      }
    }
  }
  return [...mistakes, ...cycleMistakes(inputs)];
}
