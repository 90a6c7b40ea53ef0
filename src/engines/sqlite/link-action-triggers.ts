import { type Link, linksOf } from '../../model/link.js';
import type { LinkAction, Schema } from '../../model/schema.js';
import { quoter } from './quoter.js';

const { quote, tableName } = quoter;

type Event = 'DELETE' | 'UPDATE';

/** Renders what happens to the child rows, up to the WHERE. */
function changeOf({ child, columns, parentColumns }: Link, event: Event, action: LinkAction): string {
  if (event === 'DELETE' && action === 'CASCADE') return `DELETE FROM ${tableName(child)}`;
  const assignments = columns.map(({ name }, at) => {
    const value = action === 'CASCADE' ? `new.${quote(parentColumns[at].name)}` : 'NULL';
    return `${quote(name)} = ${value}`;
  });
  return `UPDATE ${tableName(child)} SET ${assignments.join(', ')}`;
}

function timingOf({ parent, parentColumns }: Link, event: Event): string {
  const after = `AFTER ${event} ON main.${tableName(parent)}`;
  if (event === 'DELETE') return after;
  const keyChanged = parentColumns.map(({ name }) => `old.${quote(name)} IS NOT new.${quote(name)}`);
  return `${after} WHEN ${keyChanged.join(' OR ')}`;
}

function triggersFor(link: Link, number: number): string[] {
  const { key, columns, parentColumns } = link;
  const isChild = columns.map(({ name }, at) => `old.${quote(parentColumns[at].name)} = ${quote(name)}`).join(' AND ');
  const triggers: string[] = [];
  for (const event of ['DELETE', 'UPDATE'] as const) {
    const action = event === 'DELETE' ? key.onDelete : key.onUpdate;
    if (action !== 'CASCADE' && action !== 'SET NULL') continue;
    const body = `${changeOf(link, event, action)} WHERE ${isChild}`;
    triggers.push(`CREATE TEMP TRIGGER _subset_${event}_${number} ${timingOf(link, event)} BEGIN ${body}; END`);
  }
  return triggers;
}

/**
 * Renders temporary triggers that carry out the links' CASCADE and SET NULL actions for `post_subset_sql`. They are
 * needed because foreign keys cannot be switched on inside a transaction.
 */
export function linkActionTriggers({ tables, foreignKeys }: Schema): string[] {
  const triggers = linksOf(tables, foreignKeys).flatMap(triggersFor);
  const cascadesToItself = foreignKeys.some((key) => key.child === key.parent && key.onDelete === 'CASCADE');
  return [...triggers, `PRAGMA recursive_triggers = ${cascadesToItself}`];
}
