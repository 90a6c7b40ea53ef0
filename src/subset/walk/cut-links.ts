import type { Link } from '../../model/link.js';
import { KeySet } from '../../spill/key-set.js';
import { groupBy } from '../../util/group-by.js';
import { addTo, type Tally } from '../../util/tally.js';
import { matchParents } from './match-parents.js';
import { periodCoverage } from './period-parents.js';
import { Projection } from './projection.js';
import { readSelection } from './read-selection.js';
import { type Selection, tableSelectionOf } from './selection.js';
import type { Workspace } from './workspace.js';

/** For each link that `outside_parents` cuts in some rows, this has the values that become NULL. */
export type Cuts = Map<Link, KeySet>;

/** Sorts the values whose parent is not in the result. An orphan points at no outside parent, so it keeps its value. */
export async function splitMissing(
  link: Link,
  missing: KeySet,
  { source, scratch }: Workspace,
): Promise<{ outside: KeySet; orphans: KeySet }> {
  const outside = new KeySet(scratch);
  const orphans = new KeySet(scratch);
  if (link.key.period) {
    for await (const [value, covered] of periodCoverage(link, missing.range(), source)) {
      (covered ? outside : orphans).add(value);
    }
  } else {
    for await (const [value, parent] of matchParents(source, link, missing.range())) {
      (parent === undefined ? orphans : outside).add(value);
    }
  }
  missing.clear();
  return { outside, orphans };
}

/** Counts the values that become NULL, by column. `plan` reads no row, so this cannot wait for the rows to be written. */
export async function countCutValues(cuts: Cuts, selection: Selection, { source }: Workspace): Promise<Tally> {
  const tally: Tally = new Map();
  for (const [table, tableCuts] of groupBy(cuts, ([link]) => link.child)) {
    const links = tableCuts.map(([link]) => link);
    const projection = new Projection(table, [], links);
    const tests = tableCuts.map(([link, values]) => ({
      values,
      keysOf: projection.foreignKeysReader(link),
      columns: selection.walk.outside.nullable.get(link) ?? [],
    }));
    for await (const rows of readSelection(tableSelectionOf(selection, table), projection, source).rows()) {
      for (const row of rows) {
        const nulled = tests.flatMap(({ values, keysOf, columns }) =>
          keysOf(row).some((key) => values.has(key)) ? columns : [],
        );
        for (const column of new Set(nulled)) addTo(tally, table.id, column.name, 1);
      }
    }
  }
  return tally;
}
