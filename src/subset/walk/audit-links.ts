import { partsOf } from '../../codec/keys.js';
import type { Context } from '../../model/context.js';
import { ConfigError } from '../../model/errors.js';
import type { LinkState } from '../../model/extraction.js';
import type { Key } from '../../model/keys.js';
import { describeLink, isArrayLink, isExact, type Link } from '../../model/link.js';
import { hopToChildren, hopToParents } from '../../model/query.js';
import type { Table } from '../../model/schema.js';
import { filterKeys, KeySet } from '../../spill/key-set.js';
import type { Tally } from '../../util/tally.js';
import { type Cuts, countCutValues, splitMissing } from './cut-links.js';
import { describeStrays } from './find-strays.js';
import { matchParents } from './match-parents.js';
import { countOutsideParents } from './outside-parents.js';
import { periodCoverage, withUntakenParent } from './period-parents.js';
import { Projection } from './projection.js';
import { readSelection } from './read-selection.js';
import { type Selection, tableSelectionOf } from './selection.js';
import type { Workspace } from './workspace.js';

export interface Audit {
  links: Map<Link, LinkState>;
  /** For each link with `preserve_fk_opportunistically`, this has the values whose parent is in the result. */
  preserved: Map<Link, KeySet>;
  cuts: Cuts;
  /** This counts the values that `cuts` sets to NULL. */
  nulled: Tally;
  /** This counts the outside parents of each table that has any. */
  outsideParents: Map<Table, number>;
}

interface AuditOptions extends Workspace {
  context: Context;
}

/** Finds out, after the walk, how each link stands in the result. */
export async function auditLinks(
  selection: Selection,
  tolerateDangling: boolean,
  options: AuditOptions,
): Promise<Audit> {
  const { graph, outside } = selection.walk;
  const { scratch, context } = options;
  const audit: Pick<Audit, 'links' | 'preserved' | 'cuts'> = {
    links: new Map(graph.links.map((link) => [link, { collationEqualKeys: [] }])),
    preserved: new Map(),
    cuts: new Map(),
  };

  const intoExcluded = graph.intoExcluded.filter((link) => foreignKeysOf(selection, link).size > 0);
  if (intoExcluded.length > 0 && !tolerateDangling) throw excludedParentsError(intoExcluded, graph.links);
  for (const link of intoExcluded) {
    if (audit.links.has(link)) audit.links.set(link, { dangling: 'excluded', collationEqualKeys: [] });
    context.warn(`${describeLink(link)}: chosen rows point into an excluded table.`);
  }

  for (const link of [...graph.toParents, ...graph.preserved]) {
    const state: LinkState = { collationEqualKeys: [] };
    let missing = new KeySet(scratch);
    for await (const [value, parent] of matchRemainingValues(selection, link, options)) {
      if (parent === undefined) missing.add(value);
      else if (parent !== value) state.collationEqualKeys.push({ child: partsOf(value), parent: partsOf(parent) });
    }
    audit.links.set(link, state);
    if (outside.nullable.has(link)) {
      const values = await splitMissing(link, missing, options);
      if (values.outside.size > 0) audit.cuts.set(link, values.outside);
      missing = values.orphans;
    }
    if (graph.preserved.includes(link) && !outside.nullable.has(link)) {
      const kept = new KeySet(scratch);
      for (const value of foreignKeysOf(selection, link).range()) {
        if (!missing.has(value)) kept.add(value);
      }
      audit.preserved.set(link, kept);
    } else if (missing.size > 0) {
      state.dangling = 'orphans';
      const count = await countRowsPointingAt(missing, { selection, link }, options);
      context.warn(`${describeLink(link)}: ${describeOrphans(link, count)}. Copied unchanged.`);
    }
    missing.clear();
  }
  if (selection.strays.length > 0) context.warn(describeStrays(selection.strays));
  const nulled = await countCutValues(audit.cuts, selection, options);
  return { ...audit, nulled, outsideParents: await countOutsideParents(selection, options) };
}

function describeOrphans(link: Link, count: number): string {
  if (isArrayLink(link)) return `${count === 1 ? '1 row lists' : `${count} rows list`} a parent that the source lacks`;
  return `${count === 1 ? '1 row is an orphan' : `${count} rows are orphans`} in the source, with no parent there`;
}

function foreignKeysOf(selection: Selection, link: Link): KeySet {
  return tableSelectionOf(selection, link.child).rows.valuesFor(hopToParents(link));
}

/**
 * Yields each of a link's values that no taken parent holds identically, with the key of the parent in the result that
 * it matches all the same, or with undefined if there is none.
 */
async function* matchRemainingValues(
  selection: Selection,
  link: Link,
  workspace: Workspace,
): AsyncGenerator<[Key, Key | undefined]> {
  const parent = tableSelectionOf(selection, link.parent);
  const takenParents = parent.rows.valuesFor(hopToChildren(link));
  const values = foreignKeysOf(selection, link);
  const remaining = filterKeys(values.range(), (value) => !takenParents.has(value));
  if (link.key.period) {
    // Where the link is followed, the walk has taken every parent. A value never takes a parent's period for its own.
    const hasAllParents = parent.whole || selection.walk.graph.toParents.includes(link);
    const incomplete = hasAllParents
      ? undefined
      : await withUntakenParent(link, { foreignKeys: values.range(), takenParents }, workspace);
    for await (const [value, covered] of periodCoverage(link, remaining, workspace.source)) {
      yield [value, covered && !incomplete?.has(value) ? value : undefined];
    }
    incomplete?.clear();
  } else if (isExact(link) && !parent.whole) {
    for (const value of remaining) yield [value, undefined];
  } else {
    for await (const [value, match] of matchParents(workspace.source, link, remaining)) {
      const isInResult = match !== undefined && (parent.whole || takenParents.has(match));
      yield [value, isInResult ? match : undefined];
    }
  }
}

async function countRowsPointingAt(
  values: KeySet,
  { selection, link }: { selection: Selection; link: Link },
  { source }: Workspace,
): Promise<number> {
  const projection = new Projection(link.child, [], [link]);
  const keysOf = projection.foreignKeysReader(link);
  let count = 0;
  for await (const rows of readSelection(tableSelectionOf(selection, link.child), projection, source).rows()) {
    count += rows.filter((row) => keysOf(row).some((value) => values.has(value))).length;
  }
  return count;
}

function excludedParentsError(links: Link[], withinSchema: Link[]): ConfigError {
  const mistakes = links.map((link) => {
    const { parent, child } = link;
    const [key, entry] = withinSchema.includes(link)
      ? ['excluded_tables', parent.id]
      : ['excluded_schemas', parent.schema];
    return (
      `${key}: chosen rows need ${parent.id} through ${describeLink(link)}, which cannot be NULL. ` +
      `Take ${entry} out of ${key}, exclude ${child.id} too, ` +
      'mend the rows in pre_constraint_sql, or run with --no-constraints.'
    );
  });
  return new ConfigError(mistakes);
}
