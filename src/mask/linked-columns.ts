import type { Graph } from '../model/graph.js';
import { joinedColumns, type Link } from '../model/link.js';
import type { Column } from '../model/schema.js';
import { type Choice, isSameRule, settingOf } from './choose-rules.js';

/** Columns that links join, and that are therefore masked alike. */
export interface Family {
  members: Column[];
  /** Polymorphic columns, which hold this family's values in the rows where their link applies. */
  guests: { column: Column; link: Link }[];
  choice?: Choice;
}

/** One link for each pair of columns, as the parts of a composite link may differ in being polymorphic. */
function pairsOf(link: Link): { whole: Link; pair: Link }[] {
  return link.columns.map((column, at) => ({
    whole: link,
    pair: { ...link, columns: [column], parentColumns: [link.parentColumns[at]] },
  }));
}

function adopt(family: Family, choice: Choice, mistakes: string[]): void {
  family.choice ??= choice;
  const held = family.choice;
  if (isSameRule(held, choice)) return;
  mistakes.push(
    `${settingOf(choice)}: links join ${choice.matched} to ${held.matched}, which has another rule from ` +
      `"${held.pattern}". Joined columns must change alike: give them one rule.`,
  );
}

/** Every column's family, with the rule that any of its members has. */
export function gatherFamilies(graph: Graph, choices: Map<Column, Choice>, mistakes: string[]): Map<Column, Family> {
  const pairs = graph.links.filter((link) => !graph.excluded.has(link.child)).flatMap(pairsOf);
  // A column that is referenced, or has a link for all its rows, cannot change in one way here and another there.
  const fixed = new Set(
    pairs.flatMap(({ pair }) => [...pair.parentColumns, ...(pair.key.where === undefined ? pair.columns : [])]),
  );
  const joined = joinedColumns(pairs.map(({ pair }) => pair).filter((pair) => fixed.has(pair.columns[0])));

  const families = new Map<Column, Family>();
  const familyOf = (column: Column): Family => {
    const known = families.get(column);
    if (known) return known;
    const family: Family = { members: joined.get(column) ?? [column], guests: [] };
    for (const member of family.members) families.set(member, family);
    return family;
  };
  for (const [column, choice] of choices) adopt(familyOf(column), choice, mistakes);
  for (const { whole, pair } of pairs) {
    const [column] = pair.columns;
    if (fixed.has(column)) continue;
    const host = familyOf(pair.parentColumns[0]);
    host.guests.push({ column, link: whole });
    // On a polymorphic column, `keep` speaks only for the rows to which no link applies.
    const choice = choices.get(column);
    if (choice && choice.rule.rule !== 'keep') adopt(host, choice, mistakes);
  }
  return families;
}

export function isMasking(family: Family | undefined): family is Family & { choice: Choice } {
  return family?.choice !== undefined && family.choice.rule.rule !== 'keep';
}

export function columnsOf({ members, guests }: Family): Column[] {
  return [...members, ...guests.map(({ column }) => column)];
}
