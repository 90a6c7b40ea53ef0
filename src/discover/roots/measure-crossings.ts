import { rowsOf } from '../../codec/copy-text.js';
import { keyFrom } from '../../codec/keys.js';
import type { Link } from '../../model/link.js';
import { withKeys } from '../../model/query.js';
import { isIndexed, type Table } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Value } from '../../model/values.js';
import { ownershipOf } from '../../subset/compile/ownership.js';
import type { Samples } from '../samples.js';
import type { Design } from './design.js';
import { leadsDown, type Outline } from './outline.js';

/** This holds, for some links, the share of rows whose parent belongs to another root than they do. */
export type Crossings = Map<Link, number>;

/** These bound the work: so many links are measured, on so many rows, over chains of so many links. */
const MOST_LINKS = 40;
const MOST_ROWS = 50;
const LONGEST_CHAIN = 4;

const isPlain = (link: Link): boolean =>
  link.columns.length === 1 && link.key.where === undefined && isIndexed(link.parent, link.parentColumns);

/** Follows a chain of links up from the values of its first, and returns what each leads to. */
async function followUp(values: Value[], [link, next, ...rest]: Link[], source: Source): Promise<Value[]> {
  const keys = [...new Set(values.flatMap((value) => keyFrom([value], link.columns) ?? []))];
  if (!next || keys.length === 0) {
    return values;
  }
  const columns = [link.parentColumns[0], next.columns[0]];
  const where = [{ ...withKeys(link.parentColumns, keys), from: link.columns }];
  const above = new Map<string, Value>();
  for await (const batch of source.select({ table: link.parent, columns, where })) {
    for (const [key, value] of rowsOf(batch, columns)) {
      above.set(String(key), value);
    }
  }
  const parents = values.map((value) => above.get(String(value)) ?? null);
  return followUp(parents, [next, ...rest], source);
}

/** Returns the share of sampled rows for which two chains from their table end at different roots. */
async function disagreement(chains: Link[][], samples: Samples): Promise<number> {
  const { table, rows } = await samples.of(chains[0][0].child);
  const step = Math.ceil(rows.length / MOST_ROWS);
  const chosen = rows.filter((_, at) => at % step === 0);
  const ends: Value[][] = [];
  for (const chain of chains) {
    const position = table.columns.indexOf(chain[0].columns[0]);
    const values = chosen.map((row) => row[position]);
    ends.push(await followUp(values, chain, samples.source));
  }
  const pairs = ends[0].map((end, at) => [end, ends[1][at]]).filter((pair) => !pair.includes(null));
  return pairs.filter(([a, b]) => String(a) !== String(b)).length / Math.max(1, pairs.length);
}

/**
 * Measures how often the links below the main root lead to another root's rows. A task's assignee works for the same
 * tenant, and so adds nothing to a copy. A vote's story is by another user, and brings that user too.
 */
export async function measureCrossings(design: Design, outline: Outline, samples: Samples): Promise<Crossings> {
  const root = design.roots[0].table;
  const ownership = ownershipOf(root, outline.links.filter(leadsDown), design.owners);
  const chainFrom = (first: Link): Link[] | undefined => {
    const chain = [first];
    for (let table: Table = first.parent; table !== root; table = chain[chain.length - 1].parent) {
      const owner = ownership.get(table)?.owners[0].link;
      if (!owner || chain.length === LONGEST_CHAIN) {
        return undefined;
      }
      chain.push(owner);
    }
    return chain.every(isPlain) ? chain : undefined;
  };

  const crossings: Crossings = new Map();
  const largestFirst = outline.links.toSorted((a, b) => b.parent.estimatedRows - a.parent.estimatedRows);
  for (const link of largestFirst) {
    const owner = ownership.get(link.child)?.owners[0].link;
    const own = owner && owner !== link ? chainFrom(owner) : undefined;
    const other = own && chainFrom(link);
    if (own && other && crossings.size < MOST_LINKS) {
      crossings.set(link, await disagreement([own, other], samples));
    }
  }
  return crossings;
}
