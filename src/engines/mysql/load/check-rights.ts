import type { LoadPlan, Written } from '../../../model/destination.js';
import { SubsetError } from '../../../model/errors.js';
import type { Schema, Table } from '../../../model/schema.js';
import { type Right, Rights, type RowRight, TO_CREATE_TABLES } from '../rights.js';

/** This is what a load is about to do. */
interface Intent {
  plan: LoadPlan;
  written: Written[];
  /** The rows of these tables go through a work table. */
  staged: Written[];
  /** This is the destination's catalog before the load. */
  before: Schema;
  /** This is the name of the staging database. */
  staging: string;
  /** These sentences name settings that are known to be in the way. */
  obstacles: string[];
}

function neededOnDatabase({ plan, staged, before }: Intent, isMariadb: boolean): Right[] {
  const needed: Right[] = [];
  if (plan.create.tables.length > 0 || (plan.replace && before.tables.length > 0)) needed.push(...TO_CREATE_TABLES);
  if (plan.create.links.length > 0 && !isMariadb) needed.push('REFERENCES');
  const toStage: Right[] = isMariadb ? ['CREATE TEMPORARY TABLES'] : ['SELECT', 'INSERT', 'CREATE', 'DROP'];
  if (staged.length > 0) needed.push(...toStage);
  return [...new Set(needed)];
}

function neededOnTables({ plan, written, staged, before }: Intent): Map<Table, RowRight[]> {
  const needed = new Map<Table, RowRight[]>(plan.reuse.map((table) => [table, ['SELECT']]));
  for (const { table } of written) needed.get(table)?.push('INSERT');
  for (const table of plan.empty) needed.get(table)?.push('DELETE');
  if (plan.onDuplicate === 'override') {
    for (const { table } of staged) needed.get(table)?.push('UPDATE');
  }
  // The links of the written tables, and those into the emptied ones, are checked by reading their other ends.
  const reused = new Set(plan.reuse.map(({ name }) => name));
  const emptied = new Set(plan.empty.map(({ name }) => name));
  const atRisk = before.foreignKeys.filter(({ child, parent }) => reused.has(child) || emptied.has(parent));
  const ends = new Set(atRisk.flatMap(({ child, parent }) => [child, parent]));
  for (const table of before.tables) {
    if (ends.has(table.name) && !reused.has(table.name)) needed.set(table, ['SELECT']);
  }
  return needed;
}

async function missingGrants(rights: Rights, intent: Intent): Promise<string[]> {
  const onDatabase = await rights.lacking(neededOnDatabase(intent, rights.session.mariadb));
  const grants = onDatabase.length > 0 ? [await rights.grantOf(onDatabase)] : [];
  for (const [table, needed] of neededOnTables(intent)) {
    const lacking = await rights.lackingOn(
      table,
      needed.filter((right) => !onDatabase.includes(right)),
    );
    if (lacking.length > 0) grants.push(await rights.grantOf(lacking, table));
  }
  return grants;
}

async function stagingObstacles({ session }: Rights, { plan, staging }: Intent): Promise<string[]> {
  if (!plan.hasUserSql || plan.reuse.length > 0 || plan.create.tables.length === 0) return [];
  const rights = new Rights(session, staging);
  if ((await rights.lacking(TO_CREATE_TABLES)).length === 0) return [];
  const grant = await rights.grantOf(['ALL']);
  return [`pre_constraint_sql and post_subset_sql run in a database beside the destination. That needs ${grant}`];
}

/** Stops a load before it writes, with one message that lists every right and setting that it lacks. */
export async function checkRights(rights: Rights, intent: Intent): Promise<void> {
  const grants = await missingGrants(rights, intent);
  const lines = [...(await stagingObstacles(rights, intent)), ...intent.obstacles];
  // The server refuses DDL under read_only before it looks at the rights, so any such question brings that out.
  await rights.lacking(['DROP']);
  if (rights.readOnlyMessage) {
    lines.push(`It takes no writes. Use the primary, or have read_only turned off. ${rights.readOnlyMessage}`);
  }
  if (grants.length > 0)
    lines.push('Its user lacks a right that the load needs. Ask an administrator to run:', ...grants);
  if (lines.length === 0) return;
  throw new SubsetError(`The destination cannot take this load, and nothing was written.\n  ${lines.join('\n  ')}`);
}
