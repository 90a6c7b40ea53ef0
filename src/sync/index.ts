/**
 * This folder makes re-runnable scripts, which find rows by natural key. `planScript` comes first, then `renderScript`.
 * Rows wait in scratch space and go by their numbers, so a script of any size takes about the same memory.
 */
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Link } from '../model/link.js';
import type { Table } from '../model/schema.js';
import type { SyncFrame, SyncRule } from '../model/sync.js';
import type { KeySet } from '../spill/key-set.js';
import { BoundRows } from './bound-rows.js';
import { fingerprint } from './fingerprint.js';
import { LinkedRows, type Workplace } from './linked-rows.js';
import { ScriptRows } from './script-rows.js';
import { ScriptText } from './script-text.js';
import { SqlRenderer, type Translation } from './sql-renderer.js';
import { type TablePlan, tablePlans } from './table-plan.js';

export { fingerprintsOf } from './fingerprint.js';
export type { ScriptRows, Translation };

export interface PlanScriptOptions {
  ruleOf(table: Table): SyncRule;
  /** These are the fingerprints of the rows to write. Other rows are only looked up. Without this set, every row is written. */
  written?: KeySet;
  /** `ruleOf` adds its mistakes to this list. They are reported together with those of the plan. */
  mistakes: string[];
}

/** Has the rows of a script, and says how it handles each. */
export interface SyncPlan {
  rows: ScriptRows;
  links: Link[];
  planOf(table: Table): TablePlan;
}

export interface RenderScriptOptions {
  /** The script is written for this engine. */
  to: Engine;
  translation: Translation;
  frame: SyncFrame;
}

/** Reads an extraction that was made with `nesting`, and decides how the script finds and writes each row. */
export async function planScript(
  extraction: Extraction,
  { ruleOf, written, mistakes }: PlanScriptOptions,
  { scratch, signal }: Workplace,
): Promise<SyncPlan> {
  const planOf = tablePlans(extraction, ruleOf);
  const linked = await LinkedRows.read(extraction, { scratch, signal });
  const isAsked = (row: number): boolean =>
    !written || written.has(fingerprint(linked.dataOf(row), linked.valuesOf(row)));
  const rows = await ScriptRows.choose(linked, { isAsked, planOf, mistakes, scratch, signal });
  return { rows, links: [...extraction.links.keys()], planOf };
}

/** Returns the script's text, in pieces that are rendered as they are read. Whatever can stop a script is thrown before. */
export async function renderScript(
  { rows, links, planOf }: SyncPlan,
  { to, translation, frame }: RenderScriptOptions,
  { scratch, signal }: Workplace,
): Promise<AsyncIterable<string>> {
  const renderer = new SqlRenderer(to.quoter, to.sync, translation);
  const bound = await BoundRows.bind(rows, { links, planOf, renderer, scratch, signal });
  return new ScriptText(bound, frame, { links, renderer }).chunks();
}
