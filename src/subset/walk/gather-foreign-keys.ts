import type { Link } from '../../model/link.js';
import type { Source } from '../../model/source.js';
import type { Row } from '../../model/values.js';
import type { KeptRows } from './kept-rows.js';
import { Projection } from './projection.js';
import { slicesOf, type TableSelection } from './selection.js';

/** Notes where some links of a table's chosen rows point, when the rows are not held one by one. */
export async function gatherForeignKeys(
  chosen: TableSelection,
  links: Link[],
  source: Source,
  kept?: KeptRows,
): Promise<void> {
  if (links.length === 0) return;
  const projection = new Projection(chosen.table, [], links);
  // DISTINCT would merge 'abc' with 'ABC', and each spelling has to be seen.
  const distinct = links.length === 1 && projection.columns.every((column) => column.exact);
  async function* linksAlone(): AsyncGenerator<Row[]> {
    for (const { where } of slicesOf(chosen, source)) yield* projection.rows(source, { where, distinct });
  }

  const foreignKeyReaders = links.map((link) => ({
    read: projection.foreignKeyReader(link),
    values: chosen.rows.valuesFor({ link, direction: 'parents' }),
  }));
  const note = (row: Row): void => {
    for (const { read, values } of foreignKeyReaders) {
      const value = read(row);
      if (value !== undefined) values.add(value);
    }
  };
  for await (const rows of (await kept?.readAll(chosen, projection)) ?? linksAlone()) rows.forEach(note);
}
