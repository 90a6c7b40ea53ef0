import type { Extraction, TableData } from '../model/extraction.js';
import type { Link } from '../model/link.js';
import { type Column, keyOf, type Table, uniqueKeys } from '../model/schema.js';
import type { SyncRule } from '../model/sync.js';

/** Says how a script finds and writes the rows of one table. All columns are the source's. */
export interface TablePlan {
  table: Table;
  rule: SyncRule;
  /**
   * A row is found by its `natural_keys`, by a `key` that is not generated, by a generated `id`, which an unrelated row
   * may have too, or by its whole `content` if the table has no key.
   */
  foundBy: 'natural key' | 'key' | 'id' | 'content';
  /** These columns find a row in the destination. */
  identity: Column[];
  /** A new row gets these ids from the destination: from its counter, or else as one more than the highest. */
  newIds: Column[];
  inserted: Column[];
  updated: Column[];
  /** This says why no row of the table can be in a script. */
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

function howFound(table: Table, rule: SyncRule, counters: Column[]): TablePlan['foundBy'] {
  if (rule.naturalKey) return 'natural key';
  const key = keyOf(table);
  if (key.length === 0) return 'content';
  return key.some((column) => counters.includes(column)) ? 'id' : 'key';
}

function isWholeNumber({ type }: Column): boolean {
  return type.kind === 'integer' || (type.kind === 'decimal' && type.scale === 0);
}

function checkIdentity(table: Table, identity: Column[], written: Column[]): string | undefined {
  if (identity.length === 0) return `${table.id} has no column left to identify a row by.`;
  const unwritten = identity.find((column) => !written.includes(column));
  return unwritten && `${table.id}.${unwritten.name} identifies a row, so it cannot be excluded or computed.`;
}

/** Plans one table. `links` are those of which it is the child. */
function planTable({ table, columns }: TableData, rule: SyncRule, links: Link[]): TablePlan {
  const key = keyOf(table);
  const written = columns.filter((column) => !column.generated && !rule.skipped.has(column));
  const isUnlinked = (column: Column): boolean => !links.some((link) => link.columns.includes(column));
  const counters = table.columns.filter((column) => column.autoIncrement && isUnlinked(column));

  const foundBy = howFound(table, rule, counters);
  // A generated id finds a row only if the destination keeps the source's ids.
  const unusableId = foundBy === 'id' && !rule.keepsIds ? key.find((column) => counters.includes(column)) : undefined;
  let identity = rule.naturalKey ?? key;
  if (foundBy === 'content') identity = written.filter((column) => !counters.includes(column));
  if (unusableId) identity = [];

  const numberedKey = key.length === 1 ? key.filter((column) => isWholeNumber(column) && isUnlinked(column)) : [];
  const ids = [...new Set([...counters, ...numberedKey])];
  const newIds = rule.keepsIds ? [] : ids.filter((column) => !identity.includes(column));
  const inserted = written.filter((column) => !newIds.includes(column));
  const neverUpdated = [...identity, ...key, ...counters];
  const updated = inserted.filter((column) => !neverUpdated.includes(column));

  const mistake = unusableId ? lacksNaturalKey(table, unusableId) : checkIdentity(table, identity, written);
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
