import { describeLink } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import type { Owners, Walk } from '../../model/walk.js';
import { groupBy } from '../../util/group-by.js';
import type { PlannedTable } from './types.js';

/** Names a table's possible owners, best first. Those that own a row together share a list. */
function ownerGroups({ links }: Owners): string[][] {
  const groups = [...groupBy(links, ({ group }) => group).values()];
  return groups.map((owners) => owners.map(({ link }) => describeLink(link)));
}

/** Returns the plan's `owners` for a table, which it has only below a target under `owned`. */
export function nameOwners(table: Table, { childRows, nodes }: Walk): Pick<PlannedTable, 'owners'> {
  if (childRows !== 'owned') return {};
  const owners = nodes.flatMap((node) => (node.table === table && node.owners) || []);
  if (owners.length === 0) return {};
  return { owners: Object.fromEntries(owners.map((some) => [some.target.id, ownerGroups(some)])) };
}
