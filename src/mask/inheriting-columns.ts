import type { Graph } from '../model/graph.js';
import type { Column } from '../model/schema.js';
import { type InheritedColumns, inheritedColumns } from '../reflect/inherited-columns.js';
import type { NameResolver } from '../reflect/name-resolver.js';
import { type Choice, isSameRule } from './choose-rules.js';
import { columnsOf, type Family, isMasking } from './linked-columns.js';

function maskingFamilies(families: Map<Column, Family>): (Family & { choice: Choice })[] {
  return [...new Set(families.values())].filter(isMasking);
}

/** A link's condition is only evaluated on the link's own table, so an heir needs a link or a rule of its own. */
function refusePolymorphicHeirs(
  families: Map<Column, Family>,
  inherited: InheritedColumns,
  graph: Graph,
  names: NameResolver,
): void {
  const guests = maskingFamilies(families).flatMap((family) => family.guests);
  const covered = new Set(guests.map(({ column }) => column));
  for (const { column, link } of guests) {
    for (const heir of inherited.get(column) ?? []) {
      if (covered.has(heir.column) || families.get(heir.column)?.choice || graph.excluded.has(heir.table)) continue;
      names.mistakes.push(
        `mask: ${link.child.id}.${column.name} is masked where its link to ${link.parent.id} applies, but ` +
          `${heir.table.id} inherits the column without the link. Add the link for ${heir.table.id} to fk_augmentation.`,
      );
    }
  }
}

/**
 * A table does not inherit its parent's links, but its inherited columns hold the same keys. So where links mask a
 * column, the columns that inherit from it join its family, and get the same stand-ins.
 */
export function extendToHeirs(
  families: Map<Column, Family>,
  choices: Map<Column, Choice>,
  graph: Graph,
  names: NameResolver,
): void {
  const inherited = inheritedColumns(graph.schema);
  if (inherited.size === 0) return;
  for (const family of maskingFamilies(families)) {
    const isAbsorbed = families.get(family.members[0]) !== family;
    if (isAbsorbed || columnsOf(family).length === 1) continue;
    // The loop also visits the members that it adds.
    for (const member of family.members) {
      for (const { column } of inherited.get(member) ?? []) {
        const heir: Family = families.get(column) ?? { members: [column], guests: [] };
        const isNamed = choices.get(column)?.inherited === false;
        const hasOtherRule = heir.choice !== undefined && !isSameRule(heir.choice, family.choice);
        if (heir === family || isNamed || hasOtherRule) continue;
        family.members.push(...heir.members);
        family.guests.push(...heir.guests);
        for (const joined of heir.members) families.set(joined, family);
      }
    }
  }
  refusePolymorphicHeirs(families, inherited, graph, names);
}
