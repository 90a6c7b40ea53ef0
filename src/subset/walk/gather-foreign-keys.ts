import type { Link } from '../../model/link.js';
import { hopToParents } from '../../model/query.js';
import type { Source } from '../../model/source.js';
import type { Row } from '../../model/values.js';
import type { KeptRows } from './kept-rows.js';
import { Projection } from './projection.js';
import { slicesOf, type TableSelection } from './selection.js';

/** Notes where some links of a table's chosen rows point, for a table whose row ids are not collected. */
export async function gatherForeignKeys(
  chosen: TableSelection,
  links: Link[],
  { source, kept }: { source: Source; kept?: KeptRows },
): Promise<void> {
  if (links.length === 0) return;
  const projection = new Projection(chosen.table, [], links);
  // DISTINCT would merge 'abc' with 'ABC', and each of them has to be seen.
  const distinct = links.length === 1 && projection.columns.every((column) => column.exact);
  async function* readLinkColumns(): AsyncGenerator<Row[]> {
    for (const { where } of slicesOf(chosen, source)) yield* projection.rows(source, { where, distinct });
  }

  const collectors = links.map(hopToParents).map((hop) => projection.collector(hop, chosen.rows.valuesFor(hop)));
  const batches = (await kept?.readAll(chosen, projection)) ?? readLinkColumns();
  for await (const rows of batches) {
    for (const collect of collectors) rows.forEach(collect);
  }
}
