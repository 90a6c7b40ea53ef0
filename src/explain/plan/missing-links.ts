import { findLinks } from '../../discover/links/find-links.js';
import type { Samples } from '../../discover/samples.js';
import type { Graph } from '../../model/graph.js';
import type { SuppliedLink } from '../../model/job.js';
import { describeLink } from '../../model/link.js';
import type { ForeignKey } from '../../model/schema.js';
import type { MissingLink } from './types.js';

function entryOf({ child, columns, parent, parentColumns, where }: ForeignKey): SuppliedLink {
  const entry = { fk_table: child, fk_columns: columns, target_table: parent, target_columns: parentColumns };
  return where === undefined ? entry : { ...entry, where };
}

/** Lists the links that `init` would write today and that the config lacks, as after a migration. */
export async function missingLinks({ links, excluded, unread }: Graph, samples: Samples): Promise<MissingLink[]> {
  const found = await findLinks(samples, links);
  return found
    .filter(({ sure, link }) => sure && !excluded.has(link.child) && !excluded.has(link.parent))
    .filter(({ link }) => ![...link.columns, ...link.parentColumns].some((column) => unread.has(column)))
    .map(({ link, evidence }) => ({ name: describeLink(link), evidence, entry: entryOf(link.key) }));
}
