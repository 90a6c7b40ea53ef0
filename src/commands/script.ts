import { join } from 'node:path';
import { compilePackage } from '../compat/buldozer/compile-package.js';
import type { PackageDefaults, PackageScript } from '../compat/buldozer/types.js';
import { loadEngine } from '../engines/index.js';
import { writeFile } from '../files/write-file.js';
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { EngineName } from '../model/schema.js';
import type { Source } from '../model/source.js';
import { openSource } from '../pipeline/open-source.js';
import type { Run } from '../pipeline/run.js';
import { compileConfigScript, type ScriptTask } from '../pipeline/script-task.js';
import { translateRows } from '../pipeline/translate-rows.js';
import { walkSource } from '../pipeline/walk-source.js';
import { withoutRequiredParents } from '../subset/compile/plain-walk.js';
import { bindRows } from '../sync/bind.js';
import { fingerprint, fingerprintsOf, type HeldRow, holdRows } from '../sync/held-rows.js';
import { type ScriptRow, scriptRows } from '../sync/rows.js';
import { Spelling } from '../sync/spelling.js';
import { tablePlans } from '../sync/table-plan.js';
import { scriptText } from '../sync/text.js';

export interface ScriptOptions {
  folder: string;
  dialect?: EngineName;
  /** Without one, the job's own roots make the script. */
  package?: { scripts: PackageScript[]; defaults: PackageDefaults };
}

interface Tools {
  job: Job;
  source: Source;
  to: Engine;
  run: Run;
}

/** A package writes only what its own steps reach. The parents that those rows need besides are looked up. */
async function askedTest({ compiled, writesParents }: ScriptTask, tools: Tools): Promise<(row: HeldRow) => boolean> {
  if (writesParents) return () => true;
  const walk = { ...compiled.walk, graph: withoutRequiredParents(compiled.walk.graph) };
  const { extraction } = await walkSource({ ...compiled, walk }, tools.source, { ordered: false }, tools.run);
  const asked = await fingerprintsOf(extraction.tables);
  return ({ data, values }) => asked.has(fingerprint(data, values));
}

async function spellingFor(rows: ScriptRow[], extraction: Extraction, tools: Tools): Promise<Spelling> {
  // A value that is not written need not fit the destination.
  const used = new Map(
    rows.map(({ held, columns }) => {
      const values = held.values.map((value, at) => (columns.includes(held.data.columns[at]) ? value : null));
      return [held, { data: held.data, values }];
    }),
  );
  const { mapping, translated } = await translateRows([...used.values()], extraction, tools);
  return new Spelling(tools.to.quoter, tools.to.sync, {
    table: (table) => mapping.tables.get(table) ?? table,
    column: (column) => mapping.columns.get(column) ?? column,
    value(held, column) {
      const own = used.get(held);
      const row = own && translated.get(own);
      if (!row) throw new Error(`A row of ${held.data.table.id} was not translated`);
      return row.values[row.data.columns.indexOf(this.column(column))];
    },
  });
}

/** Packages rely on Buldozer's own reading of this option, which is the opposite of its name. */
function warnOfRequiredRows(fileName: string, rows: ScriptRow[], run: Run): void {
  const required = rows.filter(({ writes, plan }) => writes && plan.rule.insertedByBuldozer);
  const tables = [...new Set(required.map(({ plan }) => plan.table.id))];
  if (tables.length === 0) return;
  run.warn(
    `${fileName} stops if the destination lacks one of its rows of ${tables.join(', ')}, where Buldozer would insert ` +
      'that row. Set ThrowExecptionIfNotExists="false" in the SqlBuildStrategy to have it inserted.',
  );
}

async function textOf(task: ScriptTask, tools: Tools): Promise<string[]> {
  const { source, to, run } = tools;
  const { fileName, frame } = task;
  const { extraction } = await walkSource(task.compiled, source, { ordered: true, nesting: true }, run);
  if (extraction.noRootMatched) run.warn(`${fileName}: no root row matched.`);
  task.warnOfFrame?.(to);
  if (frame.rollback) run.warn(`${fileName} ends in ROLLBACK. Set Rollback="false" in ExtractConfig.xml to commit.`);
  if (frame.database && !to.sync.use) {
    run.warn(`TargetDatabase is left out, as ${to.title} has one database to a file.`);
  }

  const links = [...extraction.links.keys()];
  const planOf = tablePlans(extraction, task.ruleOf);
  const rows = scriptRows(await holdRows(extraction), await askedTest(task, tools), planOf, task.mistakes);
  for (const { writes, plan } of rows) {
    if (writes && plan.table.nonTransactional) run.warn(`${plan.table.id} cannot roll back if the script fails.`);
  }
  task.warnOfRows?.(rows);
  warnOfRequiredRows(fileName, rows, run);
  const spelling = await spellingFor(rows, extraction, tools);
  return scriptText(bindRows(rows, links, planOf, spelling), links, frame, spelling);
}

/** Writes scripts that match rows by natural key. No file is written unless all can be made. */
export async function scriptJob(job: Job, choices: ScriptOptions, run: Run): Promise<void> {
  const to = await loadEngine(choices.dialect ?? job.source().engine);
  const source = await openSource(job, run);
  const tasks = choices.package
    ? await compilePackage(choices.package, job, source, run)
    : [await compileConfigScript(job, source, run)];
  for (const { fileName } of tasks) run.files.claim(join(choices.folder, fileName), `-o (${fileName})`);
  const files = new Map<string, string[]>();
  for (const task of tasks) {
    files.set(join(choices.folder, task.fileName), await textOf(task, { job, source, to, run }));
  }
  for (const [path, text] of files) {
    await writeFile(path, text, { signal: run.signal });
    run.notice(`Wrote ${path}.`);
  }
}
