import type { Graph } from '../model/graph.js';
import type { Column } from '../model/schema.js';
import { inheritedColumns } from '../reflect/inherited-columns.js';
import { isSameRule, type RuleChoice } from './choose-rules.js';
import { columnsOf, type LinkedColumns, maskedGroups } from './linked-columns.js';

/**
 * A table does not inherit its parent's links, but its inherited columns hold the same keys. So where links mask a
 * column, this adds the columns that inherit from it to its group, and they get the same masked values.
 */
export function extendToInheritingColumns(
  groups: Map<Column, LinkedColumns>,
  choices: Map<Column, RuleChoice>,
  graph: Graph,
): void {
  const inherited = inheritedColumns(graph.schema);
  if (inherited.size === 0) return;
  for (const group of maskedGroups(groups)) {
    const isAbsorbed = groups.get(group.members[0]) !== group;
    if (isAbsorbed || columnsOf(group).length === 1) continue;
    // The loop also visits the members that it adds.
    for (const member of group.members) {
      for (const { column } of inherited.get(member) ?? []) {
        const other: LinkedColumns = groups.get(column) ?? { members: [column], polymorphic: [] };
        const isNamed = choices.get(column)?.inherited === false;
        const hasOtherRule = other.choice !== undefined && !isSameRule(other.choice, group.choice);
        if (other === group || isNamed || hasOtherRule) continue;
        group.members.push(...other.members);
        group.polymorphic.push(...other.polymorphic);
        for (const joined of other.members) groups.set(joined, group);
      }
    }
  }
}

/**
 * Returns a mistake for each column that inherits from a masked polymorphic one, and has no link or rule of its own. A
 * link's condition is only evaluated on the link's own table, so such a column would stay unmasked.
 */
export function inheritedLinkMistakes(groups: Map<Column, LinkedColumns>, graph: Graph): string[] {
  const inherited = inheritedColumns(graph.schema);
  const polymorphic = maskedGroups(groups).flatMap((group) => group.polymorphic);
  const covered = new Set(polymorphic.map(({ column }) => column));
  const mistakes: string[] = [];
  for (const { column, link } of polymorphic) {
    for (const { table, column: inheriting } of inherited.get(column) ?? []) {
      if (covered.has(inheriting) || groups.get(inheriting)?.choice || graph.excluded.has(table)) continue;
      mistakes.push(
        `mask: ${link.child.id}.${column.name} is masked where its link to ${link.parent.id} applies, but ` +
          `${table.id} inherits the column without the link. Add the link for ${table.id} to fk_augmentation.`,
      );
    }
  }
  return mistakes;
}
