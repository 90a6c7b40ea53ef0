import { type ExtractionOptions, ExtractionSet, type Lookup, type Part } from '../cache/extraction-set.js';
import { clientEnvironmentOf, loadEngine } from '../engines/index.js';
import type { Job } from '../model/job.js';
import { drawTree } from '../subset/compile/queries/draw-tree.js';
import { type Compiled, compile } from './compile.js';
import { openSource } from './open-source.js';
import type { Run } from './run.js';

export interface CompiledPart extends Part {
  compiled: Compiled;
}

/** Gives the cache's hit-or-miss policy the means to reach a job's source. */
export function extractionSetOf(job: Job, options: ExtractionOptions, run: Run): ExtractionSet {
  const tools = {
    context: run,
    loadEngine,
    clientEnvironmentOf,
    openSource: () => openSource(job, run, options.definitionsFirst),
  };
  return new ExtractionSet(job, options, tools);
}

/** Reflects the schema into a link graph, and compiles each part's settings into a walk over it. */
export async function compileParts(job: Job, lookup: Lookup, run: Run): Promise<CompiledPart[]> {
  const from = lookup.source ?? lookup.schema;
  // Checking the whole job first names each mistake by its place in the file.
  const whole = await compile(job.rows, from, run);
  const parts: CompiledPart[] = [];
  for (const part of lookup.parts) {
    const compiled = part.settings === job.rows ? whole : await compile(part.settings, from, run);
    parts.push({ ...part, compiled });
  }
  return parts;
}

/** Shows the tables that each of a part's `queries` walks, under that query's number in the job. */
export function showQueryTrees({ compiled }: CompiledPart, job: Job, run: Run): void {
  for (const [index, tree] of compiled.trees.entries()) {
    const query = job.rows.queries.indexOf(compiled.settings.queries[index]) + 1;
    run.emit({ type: 'tree', query, lines: drawTree(tree) });
  }
}
