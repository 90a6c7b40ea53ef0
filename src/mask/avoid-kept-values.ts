import { rowsOf } from '../codec/copy-text.js';
import type { SingleRule } from '../model/job.js';
import { whereOf } from '../model/mask-rule.js';
import type { Condition } from '../model/query.js';
import type { Column, Table } from '../model/schema.js';
import type { Source } from '../model/source.js';
import type { Value } from '../model/values.js';
import { tablesReached, type Walk } from '../model/walk.js';
import { KeySet } from '../spill/key-set.js';
import type { Scratch } from '../spill/scratch.js';
import { uniqueKeyReader } from './collision-watch.js';
import type { MaskPlan, RuleCase } from './mask-plan.js';
import { clearText, type Masker, type RealRow, Unmaskable } from './masker.js';
import { KEYED_RULES } from './rules/keyed-rules.js';
import type { UniqueKey } from './unique-keys.js';

export interface KeptValueSource {
  walk: Walk;
  source: Source;
  scratch: Scratch;
}

/** These are the values that one unique key has in the rows that keep a column's real value. */
interface KeptKeys {
  key: UniqueKey;
  values: KeySet;
}

function permutes(rule: SingleRule): boolean {
  const keyed = Object.entries(KEYED_RULES).find(([name]) => name === rule.rule)?.[1];
  return keyed?.permutes === true && !('by' in rule);
}

function keepsSomeRows(cases: RuleCase[]): boolean {
  return cases.some(({ masker }) => !masker) || cases.every(({ when }) => when);
}

/** Returns the condition for the rows that keep their value. NOT would not do, as a `where` may be NULL. */
function keptRows(cases: RuleCase[]): Condition {
  const branches = cases.map(({ rule, masker }) => {
    // The line break ends a trailing comment.
    const test = `${whereOf(rule)?.replace(/;\s*$/, '') ?? '1 = 1'}\n`;
    return `WHEN (${test}) THEN ${masker ? 0 : 1}`;
  });
  return { kind: 'sql', sql: `CASE ${branches.join(' ')} ELSE 1 END = 1`, setting: 'mask' };
}

async function readKeptKeys(
  key: UniqueKey,
  { table, where }: { table: Table; where: Condition[] },
  { source, scratch }: KeptValueSource,
): Promise<KeptKeys> {
  const { columns } = key;
  const values = new KeySet(scratch);
  const keyOf = uniqueKeyReader(key, columns);
  for await (const batch of source.select({ table, columns, where })) {
    for (const value of rowsOf(batch, columns).map(keyOf)) {
      if (value !== undefined) values.add(value);
    }
  }
  return { key, values };
}

/** Masks a stand-in again for as long as it is a kept value. This is cycle walking, so the rule stays one-to-one. */
function avoiding(masker: Masker, kept: KeptKeys[]): Masker {
  const readers = kept.map(({ key, values }) => ({ key, values, keyOf: uniqueKeyReader(key, key.columns) }));
  const mostSteps = kept.reduce((sum, { values }) => sum + values.size, 0);
  const isKept = (standIn: Value, column: Column, row: RealRow): boolean =>
    readers.some(({ key, values, keyOf }) => {
      const found = keyOf(
        key.columns.map((part) => (part === column ? standIn : row.values[row.columns.indexOf(part)])),
      );
      return found !== undefined && values.has(found);
    });
  return (value, column, row) => {
    const isReal = (standIn: NonNullable<Value>): boolean => clearText(standIn, column) === clearText(value, column);
    let standIn = masker(value, column, row);
    // Some values, such as 0 and empty text, stay under every rule.
    if (standIn === null || isReal(standIn)) return standIn;
    for (let steps = 0; standIn !== null && isKept(standIn, column, row); steps++) {
      standIn = masker(standIn, column, row);
      if (steps > mostSteps || (standIn !== null && isReal(standIn))) {
        throw new Unmaskable(
          'rows that are not masked hold every value that it could get. Use a template, or mask more rows',
        );
      }
    }
    return standIn;
  };
}

/**
 * Where only some rows of a unique column are masked, this keeps their stand-ins apart from the values that stay. It
 * reads those from the whole table, so that a stand-in does not depend on which rows a run takes.
 */
export async function avoidKeptValues(plan: MaskPlan, from: KeptValueSource): Promise<MaskPlan> {
  const reached = tablesReached(from.walk);
  const columns = new Map(plan.columns);
  for (const [column, planned] of plan.columns) {
    const { cases } = planned;
    const table = cases[0]?.when?.table;
    if (!table || !reached.has(table) || !keepsSomeRows(cases) || !cases.some(({ rule }) => permutes(rule))) continue;
    const kept: KeptKeys[] = [];
    for (const key of plan.uniqueKeys.get(table) ?? []) {
      if (!key.columns.includes(column) || key.columns.some((part) => from.walk.graph.unread.has(part))) continue;
      kept.push(await readKeptKeys(key, { table, where: [keptRows(cases)] }, from));
    }
    if (kept.length === 0) continue;
    const change = (given: RuleCase): RuleCase =>
      given.masker && permutes(given.rule) ? { ...given, masker: avoiding(given.masker, kept) } : given;
    columns.set(column, { ...planned, cases: cases.map(change) });
  }
  return { ...plan, columns };
}
