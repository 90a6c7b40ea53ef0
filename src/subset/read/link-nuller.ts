import { linkCutter } from '../../codec/link-keys.js';
import type { Link } from '../../model/link.js';
import type { Row } from '../../model/values.js';
import type { Outside } from '../../model/walk.js';
import type { Audit } from '../walk/audit-links.js';
import type { Projection } from '../walk/projection.js';

interface NullerOptions {
  audit: Audit;
  outside: Outside;
  /** A row keeps so many values. Those beyond are the flags that were read for the links alone. */
  width: number;
}

/**
 * Returns a function that sets a table's links to NULL in a row, or undefined if its rows stay as they were read.
 * A broken link is cut in every row, except where `preserve_fk_opportunistically` finds its parent in the result.
 * `outside_parents` cuts a link only where it points at an outside parent, which may be nowhere.
 */
export function linkNuller(
  links: Link[],
  projection: Projection,
  { audit, outside, width }: NullerOptions,
): ((row: Row) => Row) | undefined {
  const cuts = links.flatMap((link) => {
    const reading = { link, columns: projection.columns, read: projection.foreignKeyReader(link) };
    const columns = outside.nullable.get(link);
    if (columns) {
      const values = audit.cuts.get(link);
      return values ? linkCutter(reading, (value) => !values.has(value), columns) : [];
    }
    const preserved = audit.preserved.get(link);
    return linkCutter(reading, (value) => preserved?.has(value) ?? false);
  });
  if (cuts.length === 0 && width === projection.columns.length + projection.flags.length) return undefined;
  return (row) => {
    const result = row.slice(0, width);
    for (const cut of cuts) cut(row, result);
    return result;
  };
}
