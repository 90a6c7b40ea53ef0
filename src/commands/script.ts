import { join } from 'node:path';
import { loadEngine } from '../engines/index.js';
import { writeFile } from '../files/write-file.js';
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { Column, EngineName } from '../model/schema.js';
import type { Source } from '../model/source.js';
import { openSource } from '../pipeline/open-source.js';
import type { Run } from '../pipeline/run.js';
import { compileConfigScript, type ScriptTask } from '../pipeline/script-task.js';
import { translateRows } from '../pipeline/translate-rows.js';
import { walkSource } from '../pipeline/walk-source.js';
import { withoutRequiredParents } from '../subset/compile/plain-walk.js';
import { fingerprintsOf, planScript, renderScript, type ScriptRow, type Translation } from '../sync/index.js';

export interface ScriptOptions {
  folder: string;
  dialect?: EngineName;
  /** This says which scripts to write. Without it, the job's own roots make one script. */
  compileTasks?(job: Job, source: Source, run: Run): Promise<ScriptTask[]>;
}

interface ScriptContext {
  job: Job;
  source: Source;
  to: Engine;
  run: Run;
}

/** Returns the fingerprints of the rows that the walk reaches by its own edges, without their required parents. */
async function rowsAskedFor({ compiled }: ScriptTask, { source, run }: ScriptContext): Promise<Set<string>> {
  const walk = { ...compiled.walk, graph: withoutRequiredParents(compiled.walk.graph) };
  const { extraction } = await walkSource({ ...compiled, walk }, source, { ordered: false }, run);
  return fingerprintsOf(extraction.tables);
}

/** Translates the names and values of a script's rows for the engine that it is for. */
async function translationOf(rows: ScriptRow[], extraction: Extraction, context: ScriptContext): Promise<Translation> {
  // A value that is not written need not fit the destination.
  const used = new Map(
    rows.map(({ linked, columns }) => {
      const values = linked.values.map((value, at) => (columns.includes(linked.data.columns[at]) ? value : null));
      return [linked, { data: linked.data, values }];
    }),
  );
  const { mapping, translated } = await translateRows([...used.values()], extraction, context);
  const targetColumn = (column: Column): Column => mapping.columns.get(column) ?? column;
  return {
    table: (table) => mapping.tables.get(table) ?? table,
    column: targetColumn,
    value(sourceRow, column) {
      const usedValues = used.get(sourceRow);
      const row = usedValues && translated.get(usedValues);
      if (!row) throw new Error(`A row of ${sourceRow.data.table.id} was not translated`);
      return row.values[row.data.columns.indexOf(targetColumn(column))];
    },
  };
}

async function textOf(task: ScriptTask, context: ScriptContext): Promise<string[]> {
  const { source, to, run } = context;
  const { extraction } = await walkSource(task.compiled, source, { ordered: true, nesting: true }, run);
  if (extraction.noRootMatched) run.warn(`${task.fileName}: no root row matched.`);
  task.warnOfFrame?.(to);

  const written = task.writesParents ? undefined : await rowsAskedFor(task, context);
  const plan = await planScript(extraction, { ruleOf: task.ruleOf, written, mistakes: task.mistakes });
  for (const row of plan.rows) {
    const { table } = row.plan;
    if (row.writes && table.nonTransactional) run.warn(`${table.id} cannot roll back if the script fails.`);
  }
  task.warnOfRows?.(plan.rows);
  const translation = await translationOf(plan.rows, extraction, context);
  return renderScript(plan, { to, translation, frame: task.frame });
}

/** Writes scripts that match rows by natural key. No file is written unless all can be made. */
export async function scriptJob(job: Job, { folder, dialect, compileTasks }: ScriptOptions, run: Run): Promise<void> {
  const to = await loadEngine(dialect ?? job.source().engine);
  const source = await openSource(job, run);
  const tasks = compileTasks ? await compileTasks(job, source, run) : [await compileConfigScript(job, source, run)];
  for (const { fileName } of tasks) run.files.claim(join(folder, fileName), `-o (${fileName})`);

  const texts = new Map<string, string[]>();
  for (const task of tasks) texts.set(join(folder, task.fileName), await textOf(task, { job, source, to, run }));
  for (const [path, text] of texts) {
    await writeFile(path, text, { signal: run.signal });
    run.notice(`Wrote ${path}.`);
  }
}
