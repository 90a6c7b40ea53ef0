import type { Extraction, TableData } from '../model/extraction.js';
import type { Link } from '../model/link.js';
import { type Column, keyOf, type Table, uniqueKeys } from '../model/schema.js';
import type { SyncRule } from '../model/sync.js';

/** How a script finds and writes the rows of one table. All columns are the source's. */
export interface TablePlan {
  table: Table;
  rule: SyncRule;
  /** `id`: by a generated id, which an unrelated row may have too. `content`: by all columns, as there is no key. */
  foundBy: 'natural key' | 'key' | 'id' | 'content';
  identity: Column[];
  /** Ids that a new row gets from the destination: from its counter, or else as one more than the highest. */
  newIds: Column[];
  inserted: Column[];
  updated: Column[];
  /** Why no row of the table can be in a script. */
  mistake?: string;
}

function lacksNaturalKey(table: Table, id: Column): string {
  const unique = uniqueKeys(table).find((names) => !names.includes(id.name));
  return (
    `natural_keys: ${table.id}.${id.name} is generated, so it may stand for another row in the destination. ` +
    `Name the columns that identify a row of ${table.id}${unique ? `, such as ${unique.join(' and ')},` : ''} ` +
    'in natural_keys or UniqueColumns.'
  );
}

/** `links` are those that leave the table. */
function planTable({ table, columns }: TableData, rule: SyncRule, links: Link[]): TablePlan {
  const key = keyOf(table);
  const written = columns.filter((column) => !column.generated && !rule.skipped.has(column));
  const isOwn = (column: Column): boolean => !links.some((link) => link.columns.includes(column));
  const counters = table.columns.filter((column) => column.autoIncrement && isOwn(column));
  const generatedId = key.find((column) => counters.includes(column));

  let foundBy: TablePlan['foundBy'] = generatedId ? 'id' : 'key';
  if (rule.naturalKey) foundBy = 'natural key';
  else if (key.length === 0) foundBy = 'content';
  const unfindable = foundBy === 'id' && !rule.keepsIds;
  const content = written.filter((column) => !counters.includes(column));
  const identity = rule.naturalKey ?? (unfindable ? [] : foundBy === 'content' ? content : key);

  const isWhole = ({ type }: Column): boolean =>
    type.kind === 'integer' || (type.kind === 'decimal' && type.scale === 0);
  const numbered = key.length === 1 ? key.filter((column) => isWhole(column) && isOwn(column)) : [];
  const ids = [...new Set([...counters, ...numbered])];
  const newIds = rule.keepsIds ? [] : ids.filter((column) => !identity.includes(column));
  const inserted = written.filter((column) => !newIds.includes(column));
  const updated = inserted.filter((column) => ![identity, key, counters].some((list) => list.includes(column)));

  const unwritten = identity.find((column) => !written.includes(column));
  let mistake = unwritten && `${table.id}.${unwritten.name} identifies a row, so it cannot be excluded or computed.`;
  if (unfindable && generatedId) mistake = lacksNaturalKey(table, generatedId);
  else if (identity.length === 0) mistake = `${table.id} has no column left to identify a row by.`;
  return { table, rule, foundBy, identity, newIds, inserted, updated, mistake };
}

/** Plans each table when it is first asked for, as a table that no row needs may lack a natural key. */
export function tablePlans(
  { tables, links }: Extraction,
  ruleOf: (table: Table) => SyncRule,
): (table: Table) => TablePlan {
  const plans = new Map<Table, TablePlan>();
  const plan = (table: Table): TablePlan => {
    const data = tables.find((candidate) => candidate.table === table);
    if (!data) throw new Error(`${table.id} is not in the extraction`);
    const leaving = [...links.keys()].filter((link) => link.child === table);
    return planTable(data, ruleOf(table), leaving);
  };
  return (table) => {
    const found = plans.get(table) ?? plan(table);
    plans.set(table, found);
    return found;
  };
}
