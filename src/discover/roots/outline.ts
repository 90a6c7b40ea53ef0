import { isArrayLink, type Link } from '../../model/link.js';
import type { Table } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import { type Sample, type Samples, valuesOf } from '../samples.js';
import { kindOf, type TableKind } from './table-kinds.js';

/** This is a link, with what the child's sample shows of its use. */
export interface UsedLink extends Link {
  /** This share of the child's rows points at a parent. */
  fill: number;
  /** This is the number of different parents for each sampled row that has one. It is 1 if none is shared. */
  variety: number;
  /** About this many of the parent's rows are pointed at. */
  parentsUsed: number;
}

/** A table of fewer rows is too small to sample. */
export const HANDFUL = 20;

/** Where a link has a `where`, these values stand for nobody. */
const NOBODY = new Set(['0', '-1', '']);

/** The links of a polymorphic column, `alternatives` in number, are taken to share its rows evenly. */
function measure(link: Link, sample: Sample, alternatives: number): UsedLink {
  const column = link.columns.find(({ nullable }) => nullable) ?? link.columns[link.columns.length - 1];
  const values = valuesOf(sample, column)
    .map(String)
    .filter((value) => link.key.where === undefined || !NOBODY.has(value));
  const distinct = new Set(values).size;
  const fill = values.length / sample.rows.length / alternatives;
  const variety = distinct / values.length;
  // A sample holds stretches of neighbouring rows. If those share their parents, the rows between have others.
  const runs = values.filter((value, at) => value !== values[at - 1]).length;
  const hasSeenAll = sample.whole || (runs > distinct * 2 && link.columns.length === 1);
  const parents = hasSeenAll ? distinct : fill * link.child.estimatedRows * variety;
  return { ...link, fill, variety, parentsUsed: Math.min(parents, link.parent.estimatedRows) };
}

/** An outline holds what the choice of roots goes by: the tables that have rows, and the links that rows use. */
export class Outline {
  private readonly byChild: Map<Table, UsedLink[]>;
  private readonly byParent: Map<Table, UsedLink[]>;
  private readonly kinds: Map<Table, TableKind>;
  readonly rows: number;

  /** `links` has none from a table to itself. `personal` has the tables that get a mask. */
  constructor(
    readonly tables: Table[],
    readonly links: UsedLink[],
    readonly personal: Set<Table>,
  ) {
    this.byChild = groupBy(links, (link) => link.child);
    this.byParent = groupBy(links, (link) => link.parent);
    this.kinds = new Map(tables.map((table) => [table, kindOf(table)]));
    this.rows = rowsIn(tables);
  }

  linksFrom(table: Table): UsedLink[] {
    return this.byChild.get(table) ?? [];
  }

  linksTo(table: Table): UsedLink[] {
    return this.byParent.get(table) ?? [];
  }

  kindOf(table: Table): TableKind {
    const kind = this.kinds.get(table) ?? 'other';
    // The `jobs` of a job board and the `sessions` of a conference have rows that depend on them.
    const isDependedOn = this.linksTo(table).some(({ child }) => this.kinds.get(child) !== 'transient');
    return kind === 'transient' && isDependedOn ? 'other' : kind;
  }

  /** Returns a table's part of the database. Rows count for one half and tables for the other, so that no log decides. */
  weightOf(table: Table): number {
    return (table.estimatedRows / this.rows + 1 / this.tables.length) / 2;
  }
}

export function rowsIn(tables: Iterable<Table>): number {
  return [...tables].reduce((sum, table) => sum + table.estimatedRows, 0);
}

/** Outlines the tables that gave a sample, which leaves out the empty ones and those on other servers. */
export async function outlineOf(samples: Samples, links: readonly Link[], personal: Set<Table>): Promise<Outline> {
  const sampled = new Map<Table, Sample>();
  for (const table of samples.source.schema.tables) {
    const sample = await samples.of(table);
    if (sample.rows.length > 0) {
      sampled.set(table, sample);
    }
  }
  const conditional = groupBy(
    links.filter((link) => link.key.where !== undefined),
    (link) => link.columns[0],
  );
  const measured = links.flatMap((link) => {
    const sample = sampled.get(link.child);
    const alternatives = conditional.get(link.columns[0])?.length ?? 1;
    return sample && sampled.has(link.parent) && link.child !== link.parent ? measure(link, sample, alternatives) : [];
  });
  const used = measured.filter((link) => link.fill > 0);
  return new Outline([...sampled.keys()], used, personal);
}

/** Tells whether a link can bring children. One from an array brings only parents. */
export const leadsDown = (link: Link): boolean => !isArrayLink(link);
