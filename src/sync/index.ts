/** This folder makes re-runnable scripts, which find rows by natural key. `planScript` comes first, then `renderScript`. */
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Link } from '../model/link.js';
import type { Table } from '../model/schema.js';
import type { SyncFrame, SyncRule } from '../model/sync.js';
import { bindRows } from './bind-rows.js';
import { fingerprint, type LinkedRow, readLinkedRows } from './linked-rows.js';
import { type ScriptRow, scriptRows } from './script-rows.js';
import { scriptText } from './script-text.js';
import { SqlRenderer, type Translation } from './sql-renderer.js';
import { type TablePlan, tablePlans } from './table-plan.js';

export { fingerprintsOf, type LinkedRow, readAll, withRows } from './linked-rows.js';
export type { ScriptRow, Translation };

export interface PlanScriptOptions {
  ruleOf(table: Table): SyncRule;
  /** These are the fingerprints of the rows to write. Other rows are only looked up. Without this set, every row is written. */
  written?: Set<string>;
  /** `ruleOf` adds its mistakes to this list. They are reported together with those of the plan. */
  mistakes: string[];
}

/** Lists the rows of a script, in the order in which it handles them. */
export interface SyncPlan {
  rows: ScriptRow[];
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
export async function planScript(extraction: Extraction, options: PlanScriptOptions): Promise<SyncPlan> {
  const { ruleOf, written, mistakes } = options;
  const planOf = tablePlans(extraction, ruleOf);
  const isAsked = ({ data, values }: LinkedRow): boolean => !written || written.has(fingerprint(data, values));
  const rows = scriptRows(await readLinkedRows(extraction), { isAsked, planOf, mistakes });
  return { rows, links: [...extraction.links.keys()], planOf };
}

/** Returns the script's text, in pieces. */
export function renderScript({ rows, links, planOf }: SyncPlan, options: RenderScriptOptions): string[] {
  const renderer = new SqlRenderer(options.to.quoter, options.to.sync, options.translation);
  const bound = bindRows(rows, { links, planOf, renderer });
  return scriptText(bound, { links, frame: options.frame }, renderer);
}
