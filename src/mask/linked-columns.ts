import type { Graph } from '../model/graph.js';
import { joinedColumns, type Link } from '../model/link.js';
import type { Column } from '../model/schema.js';
import { isSameRule, type RuleChoice, settingOf } from './choose-rules.js';

/** Links join the columns of such a group, so they are masked alike. A column without links is a group of one. */
export interface LinkedColumns {
  members: Column[];
  /** These columns hold the group's values only in the rows where their link applies. */
  polymorphic: { column: Column; link: Link }[];
  choice?: RuleChoice;
}

/** This is a group whose rule changes its values. */
export type MaskedGroup = LinkedColumns & { choice: RuleChoice };

/** Splits a link into one for each pair of columns, as the parts of a composite link may differ in being polymorphic. */
function pairsOf(link: Link): { whole: Link; pair: Link }[] {
  return link.columns.map((column, at) => ({
    whole: link,
    pair: { ...link, columns: [column], parentColumns: [link.parentColumns[at]] },
  }));
}

/** Returns the columns that are referenced or have a link for all their rows. Each must be masked in one way throughout. */
function uniformColumns(links: Link[]): Set<Column> {
  const referenced = links.flatMap((link) => link.parentColumns);
  const alwaysLinked = links.filter((link) => link.key.where === undefined).flatMap((link) => link.columns);
  return new Set(referenced.concat(alwaysLinked));
}

function giveRule(group: LinkedColumns, choice: RuleChoice, mistakes: string[]): void {
  group.choice ??= choice;
  const first = group.choice;
  if (isSameRule(first, choice)) return;
  mistakes.push(
    `${settingOf(choice)}: links join ${choice.matched} to ${first.matched}, which has another rule from ` +
      `"${first.pattern}". Joined columns must change alike: give them one rule.`,
  );
}

/** Maps columns to their groups. A group has the rule that any of its members has. */
export function groupLinkedColumns(
  graph: Graph,
  choices: Map<Column, RuleChoice>,
  mistakes: string[],
): Map<Column, LinkedColumns> {
  const links = graph.links.filter((link) => !graph.excluded.has(link.child));
  const pairs = links.flatMap(pairsOf);
  const uniform = uniformColumns(links);
  const joined = joinedColumns(pairs.map(({ pair }) => pair).filter((pair) => uniform.has(pair.columns[0])));

  const groups = new Map<Column, LinkedColumns>();
  const groupOf = (column: Column): LinkedColumns => {
    const known = groups.get(column);
    if (known) return known;
    const group: LinkedColumns = { members: joined.get(column) ?? [column], polymorphic: [] };
    for (const member of group.members) groups.set(member, group);
    return group;
  };
  for (const [column, choice] of choices) giveRule(groupOf(column), choice, mistakes);
  for (const { whole, pair } of pairs) {
    const [column] = pair.columns;
    if (uniform.has(column)) continue;
    const parentGroup = groupOf(pair.parentColumns[0]);
    parentGroup.polymorphic.push({ column, link: whole });
    // On a polymorphic column, `keep` speaks only for the rows to which no link applies.
    const choice = choices.get(column);
    if (choice && choice.rule.rule !== 'keep') giveRule(parentGroup, choice, mistakes);
  }
  return groups;
}

/** Returns each group that has a rule other than `keep`, once. */
export function maskedGroups(groups: Map<Column, LinkedColumns>): MaskedGroup[] {
  const isMasked = (group: LinkedColumns): group is MaskedGroup =>
    group.choice !== undefined && group.choice.rule.rule !== 'keep';
  return [...new Set(groups.values())].filter(isMasked);
}

export function columnsOf({ members, polymorphic }: LinkedColumns): Column[] {
  return members.concat(polymorphic.map(({ column }) => column));
}
