import { randomBytes } from 'node:crypto';
import type { Context } from '../model/context.js';
import type { RowSettings } from '../model/job.js';
import type { Link } from '../model/link.js';
import type { Column, Table } from '../model/schema.js';
import type { Walk } from '../model/walk.js';
import type { NameResolver } from '../reflect/name-resolver.js';
import { chooseRules } from './choose-rules.js';
import { leakingColumns, warnOfConditions } from './dependents.js';
import { extendToHeirs } from './inheriting-columns.js';
import { columnsOf, type Family, gatherFamilies, isMasking } from './linked-columns.js';
import type { Masker } from './masker.js';
import { findGaps, refuse } from './refusals.js';
import { shapeOf } from './rules/column-limits.js';
import { KEYED_RULES } from './rules/keyed-rules.js';
import { maskerBuilder } from './rules/masker-builder.js';
import { type UniqueKey, uniqueKeysOf } from './unique-keys.js';

export interface ColumnPlan {
  /** For a polymorphic column: its masker where each link applies. */
  byLink: Map<Link, Masker>;
  /** Its masker in all other rows. */
  own?: Masker;
  /** Values may meet, however unlikely that is. */
  mayCollide: boolean;
}

export interface Plan {
  /** Only the columns that change. */
  columns: Map<Column, ColumnPlan>;
  leftOut: Set<Column>;
  uniqueKeys: Map<Table, UniqueKey[]>;
}

function secretFor({ secret }: RowSettings['mask'], families: Family[], context: Context): string {
  if (secret !== undefined) return secret;
  if (families.some(({ choice }) => choice && choice.rule.rule in KEYED_RULES)) {
    context.notice('There is no mask_secret, so a random one is used and the next run will give other values.');
  }
  return randomBytes(32).toString('hex');
}

export async function makePlan(
  settings: RowSettings['mask'],
  walk: Walk,
  names: NameResolver,
  context: Context,
): Promise<Plan> {
  const { graph } = walk;
  const { mistakes } = names;
  const choices = chooseRules(settings.rules, names);
  const familyOf = gatherFamilies(graph, choices, mistakes);
  extendToHeirs(familyOf, choices, graph, names);
  if (settings.strict) mistakes.push(...findGaps(walk, familyOf));

  const families = [...new Set(familyOf.values())].filter(isMasking);
  const masked = new Set(families.flatMap(columnsOf).filter((column) => !graph.unread.has(column)));
  const tables = graph.schema.tables.filter((table) => table.columns.some((column) => masked.has(column)));
  const copied = tables.filter((table) => !graph.excluded.has(table));
  const tableOf = new Map(copied.flatMap((table) => table.columns.map((column) => [column, table])));
  const uniqueKeys = new Map(tables.map((table) => [table, uniqueKeysOf(table, graph)]));
  const unique = new Set([...uniqueKeys.values()].flat().flatMap((key) => key.columns));

  const columns = new Map<Column, ColumnPlan>();
  const planOf = (column: Column): ColumnPlan => {
    const plan = columns.get(column) ?? { byLink: new Map(), mayCollide: false };
    columns.set(column, plan);
    return plan;
  };
  const build = maskerBuilder(secretFor(settings, families, context));
  for (const family of families) {
    const { choice, members, guests } = family;
    const all = columnsOf(family).filter((column) => masked.has(column));
    const familyUnique = all.some((column) => unique.has(column));
    for (const column of all) {
      const table = tableOf.get(column);
      if (!table) continue;
      const use = { table, column, unique: unique.has(column), familyUnique };
      const own = choices.get(column);
      mistakes.push(...refuse(own?.rule.rule === choice.rule.rule ? own : choice, use, own !== undefined));
    }
    const own = await build(choice.rule, shapeOf(all, familyUnique), all.length > 1);
    if (!own) continue;
    for (const column of members) {
      planOf(column).own = own;
      planOf(column).mayCollide ||= choice.rule.rule === 'function' || column.type.kind !== 'integer';
    }
    for (const { column, link } of guests) {
      planOf(column).byLink.set(link, own);
      planOf(column).mayCollide = true;
    }
  }

  const findings = { graph, choices, masked };
  const leftOut = new Set(copied.flatMap((table) => leakingColumns(table, findings, mistakes, context)));
  for (const table of copied) warnOfConditions(table, findings, context);
  return { columns, leftOut, uniqueKeys };
}
