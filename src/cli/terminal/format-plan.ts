import type { Plan, PlannedLink, PlannedTable } from '../../explain/plan/types.js';
import { counted } from '../../explain/words.js';
import { groupBy } from '../../util/group-by.js';
import { formatShare, MANY_TABLES } from './format-summary.js';
import { formatCount, formatTable, printable } from './format-table.js';

/** The most tables that one line names. The JSON has them all. */
const NAMED = 12;
const WAYS = ['roots', 'children', 'whole', 'parents'] as const;

function cells(name: string, tables: PlannedTable[]): string[] {
  const sum = (count: (table: PlannedTable) => number): number => tables.reduce((all, table) => all + count(table), 0);
  const [rows, sourceRows] = [sum((table) => table.rows), sum((table) => table.source_rows)];
  const estimated = tables.some((table) => table.estimated);
  const origins = WAYS.map((way) => sum((table) => table.origins[way])).map((count) =>
    count ? formatCount(count) : '-',
  );
  return [
    printable(name),
    formatCount(sourceRows, estimated),
    formatCount(rows),
    formatShare(rows, sourceRows),
    ...origins,
  ];
}

function listed(names: string[]): string {
  const more = names.length > NAMED ? ` and ${names.length - NAMED} more` : '';
  return names.slice(0, NAMED).join(', ') + more;
}

function describeLoad({ name, brings }: PlannedLink): string {
  return `${name}: ${counted(brings.children + brings.parents, 'row')}`;
}

function findings(plan: Plan): Record<string, string[]> {
  const tables = Object.entries(plan.tables);
  const empty = groupBy(
    tables.filter(([, { rows }]) => rows === 0),
    ([, table]) => table.empty_because,
  );
  return {
    'Left empty': [...empty].map(([reason, own]) => `${listed(own.map(([name]) => name))}: ${reason}`),
    Thinned: tables.flatMap(([name, { rows, note }]) => (rows > 0 && note ? `${name}: ${note}` : [])),
    'The link that brings most rows': plan.heaviest_link ? [describeLoad(plan.heaviest_link)] : [],
    Cycles: plan.cycles.map((cycle) => (cycle.length > 1 ? listed(cycle) : `${cycle[0]}, which points at itself`)),
    'Links set to NULL': plan.links.flatMap(({ name, set_to_null }) =>
      set_to_null ? `${name}${set_to_null === 'always' ? '' : ', where the parent is not in the subset'}` : [],
    ),
    'Look-ups that lack an index in the source': plan.missing_indexes.map(({ sql }) => sql),
    'Columns that look personal and have no mask': [...groupBy(plan.unmasked_columns, ({ table }) => table)].map(
      ([, columns]) => columns.map(({ table, column }) => `${table}.${column}`).join(', '),
    ),
  };
}

export function formatPlan(plan: Plan): string {
  const all = Object.values(plan.tables);
  const filled = Object.entries(plan.tables).filter(([, { rows }]) => rows > 0);
  const shown = all.length > MANY_TABLES ? filled : Object.entries(plan.tables);
  const table = formatTable([
    ['Table', 'Source rows', 'Chosen', 'Share', 'Roots', 'Children', 'Whole', 'Parents'],
    ...shown.map(([name, own]) => cells(name, [own])),
    cells('Total', all),
  ]);
  const legend = all.some(({ estimated }) => estimated) ? '\n~ marks an estimate. Chosen rows are exact.' : '';
  const sections = Object.entries(findings(plan))
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => [`${title}:`, ...lines].join('\n  '));
  return `${printable([table + legend, ...sections].join('\n\n'))}\n`;
}
