import type { Graph } from '../../model/graph.js';
import type { Condition } from '../../model/query.js';
import type { Column, Table } from '../../model/schema.js';
import type { WalkNode } from '../../model/walk.js';
import type { NameResolver } from '../../reflect/name-resolver.js';
import { compare } from '../../subset/compile/compare.js';
import { plainWalk, withoutRequiredParents } from '../../subset/compile/plain-walk.js';
import { type Edge, orderGroups } from '../../util/graph-algorithms.js';
import type { DataSetEntry } from './data-set-entry.js';

/** A reference is a filter whose values come from rows that earlier entries have read. */
export interface Reference {
  column: Column;
  table: Table;
  from: Column;
  every: boolean;
  /** These entries' rows give the values. They are listed in the order in which their rows count as read. */
  providers: BoundEntry[];
}

/** Holds an entry that is bound to the schema. Its node gets roots once its references have values. */
export interface BoundEntry {
  entry: DataSetEntry;
  node: WalkNode;
  columns: Column[];
  where: Condition[];
  references: Reference[];
}

/** Adds each of an entry's filters to its `where` or to its `references`. */
function bindFilters({ entry, node, where, references }: BoundEntry, names: NameResolver): void {
  for (const [index, { column: name, value }] of entry.filters.entries()) {
    const place = `${entry.setting}.filters[${index}]`;
    const column = names.column(node.table, name, `${place}.name`);
    if (typeof value === 'string') {
      const condition = column && compare(column, '=', [value]);
      if (typeof condition === 'string') names.mistakes.push(`${place}: ${condition}`);
      else if (condition) where.push(condition);
      continue;
    }
    const table = names.table(value.table, `${place}.value`);
    const from = table && names.column(table, value.column, `${place}.value`);
    if (column && table && from) references.push({ column, table, from, every: value.every, providers: [] });
  }
}

/** Returns undefined if the entry's table does not exist. */
function bindEntry(entry: DataSetEntry, names: NameResolver): BoundEntry | undefined {
  const { setting } = entry;
  const table = names.table(entry.table, `${setting}.name`);
  if (!table) return undefined;
  const ignored = names.columns(table, entry.ignore ?? [], `${setting}.ignore`) ?? [];
  const listed = entry.columns && names.columns(table, entry.columns, `${setting}.columns`);
  const columns = (listed ?? table.columns).filter((column) => !ignored.includes(column));
  if (columns.every((column) => column.generated)) names.mistakes.push(`${setting}: leaves no column to write.`);
  const bound: BoundEntry = { entry, node: { table, roots: [] }, columns, where: [], references: [] };
  bindFilters(bound, names);
  return bound;
}

const othersAt = (table: Table, own: BoundEntry, all: BoundEntry[]): BoundEntry[] =>
  all.filter((other) => other !== own && other.node.table === table);

function checkReferences(own: BoundEntry, all: BoundEntry[]): string[] {
  return own.references.flatMap(({ table, from }) => {
    const others = othersAt(table, own, all);
    const head = `${own.entry.setting}: refers to ${table.id}.${from.name}`;
    if (others.length === 0) return [`${head}, but no other entry reads ${table.id}.`];
    return others.some(({ columns }) => columns.includes(from)) ? [] : [`${head}, which its entry leaves out.`];
  });
}

function describeCycles(stuck: BoundEntry[]): string[] {
  const edges = stuck.flatMap((own) =>
    own.references.flatMap(({ table }) => othersAt(table, own, stuck).map((other): Edge<BoundEntry> => [other, own])),
  );
  return orderGroups(stuck, edges)
    .filter((group) => group.length > 1)
    .map((group) => group.map(({ entry }) => `${entry.setting} (${entry.table})`).join(' and '))
    .map((members) => `${members}: their references form a cycle, so none can be read first.`);
}

/** Returns the other entries that read a reference's column, in the file's order. */
function readersOf({ table, from }: Reference, own: BoundEntry, all: BoundEntry[]): BoundEntry[] {
  const others = othersAt(table, own, all);
  const readers = others.filter(({ columns }) => columns.includes(from));
  return readers.length > 0 ? readers : others;
}

/**
 * An entry is read in the wave after the first entry of each table that it refers to. Where those wait for it in
 * turn, any entry of the table will do.
 */
function nextWave(waiting: BoundEntry[], done: BoundEntry[], all: BoundEntry[]): BoundEntry[] {
  const ready = waiting.filter((own) =>
    own.references.every((reference) => done.includes(readersOf(reference, own, all)[0])),
  );
  if (ready.length > 0) return ready;
  return waiting.filter((own) =>
    own.references.every((reference) => readersOf(reference, own, all).some((other) => done.includes(other))),
  );
}

/** A reference sees only the rows of earlier waves, as in db-unit-extractor. Returns the entries that can be read. */
function assignProviders(entries: BoundEntry[], names: NameResolver): BoundEntry[] {
  const done: BoundEntry[] = [];
  while (done.length < entries.length) {
    const waiting = entries.filter((entry) => !done.includes(entry));
    const wave = nextWave(waiting, done, entries);
    if (wave.length === 0) {
      names.mistakes.push(...describeCycles(waiting));
      break;
    }
    for (const own of wave) {
      for (const reference of own.references) {
        const readers = readersOf(reference, own, entries);
        reference.providers = done.filter((other) => readers.includes(other));
      }
    }
    done.push(...wave);
  }
  return entries.filter((entry) => done.includes(entry));
}

/** Returns the entries in the file's order, except that an entry comes after its providers. */
function inReferenceOrder(entries: BoundEntry[]): BoundEntry[] {
  const ordered: BoundEntry[] = [];
  const canBeNext = (own: BoundEntry): boolean =>
    !ordered.includes(own) && own.references.every(({ providers }) => providers.every((one) => ordered.includes(one)));
  for (let next = entries.find(canBeNext); next; next = entries.find(canBeNext)) ordered.push(next);
  return ordered;
}

/** Compiles a walk that has a node for each entry and follows no link. Mistakes go to `names`. */
export function compileDataSet(
  given: DataSetEntry[],
  graph: Graph,
  names: NameResolver,
): ReturnType<typeof plainWalk> & { entries: BoundEntry[] } {
  const bound = given.map((entry) => bindEntry(entry, names)).filter((entry) => entry !== undefined);
  if (bound.length === given.length) names.mistakes.push(...bound.flatMap((own) => checkReferences(own, bound)));
  const entries = inReferenceOrder(assignProviders(bound, names));
  const nodes = entries.map(({ node }) => node);
  return { ...plainWalk(withoutRequiredParents(graph), nodes, []), entries };
}
