import type { MaskRule } from '../model/job.js';
import type { Column, Table } from '../model/schema.js';
import { tablesReached, type Walk } from '../model/walk.js';
import { type Choice, settingOf } from './choose-rules.js';
import type { Family } from './linked-columns.js';
import { roomOf } from './rules/column-limits.js';
import { KEYED_RULES } from './rules/keyed-rules.js';
import { fromPlain } from './rules/plain-values.js';

export interface Use {
  table: Table;
  column: Column;
  /** The column is part of a unique key. */
  unique: boolean;
  /** It, or a column joined to it, is. */
  familyUnique: boolean;
}

function objection(rule: MaskRule, { column, unique, familyUnique }: Use): string | undefined {
  const merging = `must stay unique, which ${rule.rule} cannot promise. Use hash or scramble`;
  if (rule.rule === 'function' || rule.rule === 'keep') return undefined;
  if (rule.rule === 'null') return column.nullable ? undefined : 'is NOT NULL, so it cannot take null';
  if (rule.rule === 'constant') {
    if (unique) return merging;
    const fits = rule.value === undefined || fromPlain(rule.value, column, '') !== undefined;
    return fits ? undefined : `is ${column.declared}, which the constant does not fit`;
  }
  const { suits, merges, room } = KEYED_RULES[rule.rule];
  if (!suits(column)) {
    const suited = Object.entries(KEYED_RULES).flatMap(([name, other]) => (other.suits(column) ? name : []));
    const others = [...suited, 'constant', ...(column.nullable ? ['null'] : [])];
    return `is ${column.declared}, which ${rule.rule} does not suit. Use ${others.join(', ')} or a function`;
  }
  if (merges && unique) return merging;
  const needed = room?.(familyUnique) ?? 0;
  if (roomOf(column) >= needed) return undefined;
  const purpose = familyUnique ? ' to keep values unique' : '';
  return `is ${column.declared}, too narrow: ${rule.rule} needs ${needed} characters${purpose}. Use hash or scramble`;
}

/** The mistake, if a column cannot take the rule that it gets. */
export function refuse(choice: Choice, use: Use, own: boolean): string[] {
  const reason = objection(choice.rule, use);
  const name = `${use.table.id}.${use.column.name}`;
  const subject = own ? name : `${name}, which links join to ${choice.matched},`;
  return reason ? [`${settingOf(choice)}: ${subject} ${reason}.`] : [];
}

/** What `mask_strict` objects to. A generated column holds nothing that the others do not. */
export function findGaps(walk: Walk, families: Map<Column, Family>): string[] {
  const { schema, links, unread } = walk.graph;
  const copied = tablesReached(walk);
  const linked = new Set(links.flatMap((link) => [...link.columns, ...link.parentColumns]));
  return schema.tables.flatMap((table) => {
    const isIntegerKey = (column: Column): boolean =>
      column.type.kind === 'integer' && (linked.has(column) || table.primaryKey.includes(column.name));
    const gaps = table.columns
      .filter((column) => !unread.has(column) && column.generated === undefined)
      .filter((column) => !families.get(column)?.choice && !isIntegerKey(column))
      .map(({ name }) => `${table.id}.${name}`);
    if (gaps.length === 0 || !copied.has(table)) return [];
    return `mask_strict: no rule for ${gaps.join(', ')}. Give "keep" to what may be copied as it is.`;
  });
}
