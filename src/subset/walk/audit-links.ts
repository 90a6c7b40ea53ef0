import { partsOf } from '../../codec/keys.js';
import type { Context } from '../../model/context.js';
import { ConfigError } from '../../model/errors.js';
import type { LinkState } from '../../model/extraction.js';
import type { Key } from '../../model/keys.js';
import { describeLink, isExact, type Link } from '../../model/link.js';
import type { Source } from '../../model/source.js';
import { filterKeys, KeySet } from '../../spill/key-set.js';
import type { Scratch } from '../../spill/scratch.js';
import { matchParents } from './match-parents.js';
import { coverage, withUntakenParent } from './period-parents.js';
import { Projection } from './projection.js';
import { readSelection } from './read-selection.js';
import { type Selection, tableSelectionOf } from './selection.js';

export interface Audit {
  links: Map<Link, LinkState>;
  /** For links that are broken but preserved: the values whose parent is in the result. */
  preserved: Map<Link, KeySet>;
}

interface Tools {
  source: Source;
  scratch: Scratch;
  context: Context;
}

/** Each value of the link in the result, less those that a held parent spells alike, with the parent it matches. */
async function* unsettled(selection: Selection, link: Link, tools: Tools): AsyncGenerator<[Key, Key | undefined]> {
  const { source } = tools;
  const parent = tableSelectionOf(selection, link.parent);
  const held = parent.rows.valuesFor({ link, direction: 'children' });
  const values = tableSelectionOf(selection, link.child).rows.valuesFor({ link, direction: 'parents' });
  const rest = filterKeys(values.range(), (value) => !held.has(value));
  if (link.key.period) {
    // Where the link is followed, the walk has taken every parent. A value never takes a parent's period for its own.
    const isComplete = parent.whole || selection.walk.graph.toParents.includes(link);
    const lacking = isComplete ? undefined : await withUntakenParent(link, values.range(), held, tools);
    for await (const [value, covered] of coverage(link, rest, source)) {
      yield [value, covered && !lacking?.has(value) ? value : undefined];
    }
    lacking?.clear();
    return;
  }
  if (isExact(link) && !parent.whole) {
    for (const value of rest) yield [value, undefined];
    return;
  }
  for await (const [value, match] of matchParents(source, link, rest)) {
    yield [value, match !== undefined && (parent.whole || held.has(match)) ? match : undefined];
  }
}

async function warnOfOrphans(selection: Selection, link: Link, orphans: KeySet, tools: Tools): Promise<void> {
  const projection = new Projection(link.child, [], [link]);
  const foreignKeyReader = projection.foreignKeyReader(link);
  let count = 0;
  for await (const rows of readSelection(tableSelectionOf(selection, link.child), projection, tools.source).rows()) {
    for (const row of rows) {
      const value = foreignKeyReader(row);
      if (value !== undefined && orphans.has(value)) count++;
    }
  }
  const rows = count === 1 ? '1 row is an orphan' : `${count} rows are orphans`;
  tools.context.warn(`${describeLink(link)}: ${rows} in the source, with no parent there. Copied unchanged.`);
}

function refuseDangling(links: Link[]): ConfigError {
  return new ConfigError(
    links.map(
      (link) =>
        `excluded_tables: chosen rows need ${link.parent.id} through ${describeLink(link)}, which cannot be NULL. ` +
        `Take ${link.parent.id} out of excluded_tables, exclude ${link.child.id} too, ` +
        'mend the rows in pre_constraint_sql, or run with --no-constraints.',
    ),
  );
}

/** Settles, after the walk, how each link stands in the result. */
export async function auditLinks(selection: Selection, tolerateDangling: boolean, tools: Tools): Promise<Audit> {
  const { graph } = selection.walk;
  const { scratch, context } = tools;
  const foreignKeysOf = (link: Link): KeySet =>
    tableSelectionOf(selection, link.child).rows.valuesFor({ link, direction: 'parents' });
  const audit: Audit = {
    links: new Map(graph.links.map((link) => [link, { collationEqualKeys: [] }])),
    preserved: new Map(),
  };

  const used = graph.intoExcluded.filter((link) => foreignKeysOf(link).size > 0);
  if (used.length > 0 && !tolerateDangling) throw refuseDangling(used);
  for (const link of used) {
    audit.links.set(link, { dangling: 'excluded', collationEqualKeys: [] });
    context.warn(`${describeLink(link)}: chosen rows point into an excluded table.`);
  }

  for (const link of [...graph.toParents, ...graph.preserved]) {
    const state: LinkState = { collationEqualKeys: [] };
    const missing = new KeySet(scratch);
    for await (const [value, parent] of unsettled(selection, link, tools)) {
      if (parent === undefined) missing.add(value);
      else if (parent !== value) state.collationEqualKeys.push({ child: partsOf(value), parent: partsOf(parent) });
    }
    audit.links.set(link, state);
    if (graph.preserved.includes(link)) {
      const kept = new KeySet(scratch);
      for (const value of foreignKeysOf(link).range()) if (!missing.has(value)) kept.add(value);
      audit.preserved.set(link, kept);
    } else if (missing.size > 0) {
      state.dangling = 'orphans';
      await warnOfOrphans(selection, link, missing, tools);
    }
    missing.clear();
  }
  return audit;
}
