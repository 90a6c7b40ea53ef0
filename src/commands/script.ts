import { join } from 'node:path';
import { loadEngine } from '../engines/index.js';
import { type Chunks, writeFile } from '../files/write-file.js';
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { Column, EngineName } from '../model/schema.js';
import type { Source } from '../model/source.js';
import { openSource } from '../pipeline/open-source.js';
import type { Run } from '../pipeline/run.js';
import { compileConfigScript, type ScriptTask } from '../pipeline/script-task.js';
import { type NumberedRows, translateRows } from '../pipeline/translate-rows.js';
import { walkSource } from '../pipeline/walk-source.js';
import type { KeySet } from '../spill/key-set.js';
import { withoutRequiredParents } from '../subset/compile/plain-walk.js';
import { fingerprintsOf, planScript, renderScript, type ScriptRows, type Translation } from '../sync/index.js';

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
async function rowsAskedFor({ compiled }: ScriptTask, { source, run }: ScriptContext): Promise<KeySet> {
  const walk = { ...compiled.walk, graph: withoutRequiredParents(compiled.walk.graph) };
  const { extraction } = await walkSource({ ...compiled, walk }, source, { ordered: false }, run);
  return fingerprintsOf(extraction.tables, run.scratch);
}

/** Translates the names and values of a script's rows for the engine that it is for. */
async function translationOf(rows: ScriptRows, extraction: Extraction, context: ScriptContext): Promise<Translation> {
  const used: NumberedRows = {
    numbers: (table) => rows.numbers(table),
    dataOf: (row) => rows.linked.dataOf(row),
    valuesOf(row) {
      const { data, values, columns } = rows.read(row);
      // A value that is not written need not fit the destination.
      return values.map((value, at) => (columns.includes(data.columns[at]) ? value : null));
    },
  };
  const translated = await translateRows(used, extraction, context);
  const { mapping } = translated;
  const targetColumn = (column: Column): Column => mapping.columns.get(column) ?? column;
  return {
    table: (table) => mapping.tables.get(table) ?? table,
    column: targetColumn,
    valuesOf(row) {
      const { columns } = translated.dataOf(row);
      const values = translated.valuesOf(row);
      return (column) => values[columns.indexOf(targetColumn(column))];
    },
  };
}

async function textOf(task: ScriptTask, context: ScriptContext): Promise<Chunks> {
  const { source, to, run } = context;
  const { extraction } = await walkSource(
    task.compiled,
    source,
    { ordered: true, nesting: true, testsMasks: true },
    run,
  );
  if (extraction.noRootMatched) run.warn(`${task.fileName}: no root row matched.`);
  task.warnOfFrame?.(to);

  const written = task.writesParents ? undefined : await rowsAskedFor(task, context);
  const plan = await planScript(extraction, { ruleOf: task.ruleOf, written, mistakes: task.mistakes }, run);
  const writtenTables = [...plan.rows.writtenPlans].map(({ table }) => table);
  for (const table of writtenTables) {
    if (table.nonTransactional) run.warn(`${table.id} cannot roll back if the script fails.`);
  }
  task.warnOfTables?.(writtenTables);
  const translation = await translationOf(plan.rows, extraction, context);
  return renderScript(plan, { to, translation, frame: task.frame }, run);
}

/** Writes scripts that match rows by natural key. No file is written unless all can be made. */
export async function scriptJob(job: Job, { folder, dialect, compileTasks }: ScriptOptions, run: Run): Promise<void> {
  const to = await loadEngine(dialect ?? job.source().engine);
  const source = await openSource(job, run);
  const tasks = compileTasks ? await compileTasks(job, source, run) : [await compileConfigScript(job, source, run)];
  for (const { fileName } of tasks) run.files.claim(join(folder, fileName), `-o (${fileName})`);

  const texts = new Map<string, Chunks>();
  for (const task of tasks) texts.set(join(folder, task.fileName), await textOf(task, { job, source, to, run }));
  for (const [path, text] of texts) {
    await writeFile(path, text, { signal: run.signal });
    run.notice(`Wrote ${path}.`);
  }
}
