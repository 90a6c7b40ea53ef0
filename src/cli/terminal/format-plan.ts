import type { Plan, PlannedTable } from '../../explain/plan/types.js';
import { counted, describeOwners, formatBytes } from '../../explain/words.js';
import { groupBy } from '../../util/group-by.js';
import { formatCount, formatShare, formatTable, MANY_TABLES } from './format-table.js';
import { printable } from './printable.js';

/** One line names at most this many tables. The JSON has them all. */
const MAX_NAMES = 12;
const ORIGINS = ['roots', 'children', 'whole', 'parents'] as const;

/** Returns one line of the table, which sums up the given tables. */
function cellsOf(name: string, tables: PlannedTable[]): string[] {
  const sum = (count: (table: PlannedTable) => number): number => tables.reduce((all, table) => all + count(table), 0);
  const rows = sum((table) => table.rows);
  const sourceRows = sum((table) => table.source_rows);
  const estimated = tables.some((table) => table.estimated);
  const origins = ORIGINS.map((origin) => {
    const count = sum((table) => table.origins[origin]);
    return count ? formatCount(count) : '-';
  });
  return [
    printable(name),
    formatCount(sourceRows, estimated),
    formatCount(rows),
    formatShare(rows, sourceRows),
    ...origins,
  ];
}

function formatCounts(plan: Plan): string {
  const all = Object.entries(plan.tables);
  const shown = all.length > MANY_TABLES ? all.filter(([, { rows }]) => rows > 0) : all;
  const text = formatTable([
    ['Table', 'Source rows', 'Chosen', 'Share', 'Roots', 'Children', 'Whole', 'Parents'],
    ...shown.map(([name, table]) => cellsOf(name, [table])),
    cellsOf('Total', Object.values(plan.tables)),
  ]);
  const hasEstimates = all.some(([, { estimated }]) => estimated);
  return hasEstimates ? `${text}\n~ marks an estimate. Chosen rows are exact.` : text;
}

function listNames(names: string[]): string {
  const more = names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '';
  return names.slice(0, MAX_NAMES).join(', ') + more;
}

function emptyTables(plan: Plan): string[] {
  const empty = Object.keys(plan.tables).filter((name) => plan.tables[name].rows === 0);
  const byReason = groupBy(empty, (name) => plan.tables[name].empty_because);
  return [...byReason].map(([reason, names]) => `${listNames(names)}: ${reason}`);
}

function estimatedData(plan: Plan): string[] {
  const filled = Object.entries(plan.tables).filter(([, { rows }]) => rows > 0);
  if (filled.length === 0) return [];
  const largestFirst = filled.sort(([, a], [, b]) => b.bytes - a.bytes);
  const total = filled.reduce((sum, [, { bytes }]) => sum + bytes, 0);
  const lines = largestFirst.map(([name, { bytes }]) => `${name}: ${formatBytes(bytes)}`);
  const rest = lines.splice(MANY_TABLES);
  const more = rest.length > 0 ? [`and ${counted(rest.length, 'smaller table')}`] : [];
  return [...lines, ...more, `In all: ${formatBytes(total)}`];
}

function unreachedTables(plan: Plan): string[] {
  return plan.unreached_tables.map(
    ({ table, source_rows, estimated }) => `${table}: ${estimated ? '~' : ''}${counted(source_rows, 'row')}`,
  );
}

function thinnedTables(plan: Plan): string[] {
  return Object.entries(plan.tables)
    .filter(([, { rows, note }]) => rows > 0 && note)
    .map(([name, { note }]) => `${name}: ${note}`);
}

function owners(plan: Plan): string[] {
  const lines = Object.entries(plan.tables).flatMap(([name, table]) =>
    Object.entries(table.owners ?? {}).map(([target, groups]) => ({ name, target, links: describeOwners(groups) })),
  );
  const hasOneTarget = lines.every(({ target }) => target === lines[0].target);
  return lines.map(({ name, target, links }) => `${hasOneTarget ? name : `${name}, below ${target}`}: ${links}`);
}

function outsideParents(plan: Plan): string[] {
  return Object.entries(plan.tables).flatMap(([name, { outside_parents: count }]) =>
    count ? `${name}: ${counted(count, 'row')}` : [],
  );
}

function nulledValues(plan: Plan): string[] {
  return Object.entries(plan.tables).flatMap(([name, { nulled = {} }]) =>
    Object.entries(nulled).map(([column, count]) => `${name}.${column}: ${counted(count, 'value')}`),
  );
}

function heaviestLink({ heaviest_link: link }: Plan): string[] {
  if (!link) return [];
  return [`${link.name}: ${counted(link.brings.children + link.brings.parents, 'row')}`];
}

function describeCycle(cycle: string[]): string {
  return cycle.length > 1 ? listNames(cycle) : `${cycle[0]}, which points at itself`;
}

function linksSetToNull(plan: Plan): string[] {
  return plan.links
    .filter((link) => link.set_to_null)
    .map(({ name, set_to_null }) =>
      set_to_null === 'always' ? name : `${name}, where the parent is not in the subset`,
    );
}

function unmaskedColumns(plan: Plan): string[] {
  const byTable = groupBy(plan.unmasked_columns, ({ table }) => table);
  return [...byTable.values()].map((columns) => columns.map(({ table, column }) => `${table}.${column}`).join(', '));
}

/** Returns a plan as text: its counts, and then a section for each kind of finding that it has. */
export function formatPlan(plan: Plan): string {
  const findings = {
    'Estimated data, without indexes': estimatedData(plan),
    'Left empty': emptyTables(plan),
    'Large tables that the config does not reach': unreachedTables(plan),
    Thinned: thinnedTables(plan),
    Owners: owners(plan),
    'Outside parents, which belong to no root': outsideParents(plan),
    'Links to outside parents set to NULL': nulledValues(plan),
    'The link that brings most rows': heaviestLink(plan),
    Cycles: plan.cycles.map(describeCycle),
    'Links set to NULL': linksSetToNull(plan),
    'Likely links that fk_augmentation lacks': plan.missing_links.map(({ entry }) => JSON.stringify(entry)),
    'Look-ups that lack an index in the source': plan.missing_indexes.map(({ sql }) => sql),
    Masked: plan.masked_columns.map(({ table, column, rule }) => `${table}.${column}: ${rule}`),
    'Columns that look personal and have no mask': unmaskedColumns(plan),
  };
  const sections = Object.entries(findings)
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => [`${title}:`, ...lines].join('\n  '));
  return `${printable([formatCounts(plan), ...sections].join('\n\n'))}\n`;
}
