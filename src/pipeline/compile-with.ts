import type { Graph } from '../model/graph.js';
import type { RowSettings } from '../model/job.js';
import type { Source } from '../model/source.js';
import type { NameResolver } from '../reflect/name-resolver.js';
import { type Compiled, compile } from './compile.js';
import type { Run } from './run.js';

/** Runs `compile` for a command that binds more than its walk to the schema, and returns all that `bind` made. */
export async function compileWith<Bound extends Pick<Compiled, 'walk' | 'trees'>>(
  settings: RowSettings,
  source: Source,
  run: Run,
  bind: (graph: Graph, names: NameResolver) => Bound,
): Promise<Bound & { compiled: Compiled }> {
  let bound: Bound | undefined;
  const compiled = await compile(settings, source, run, (_, graph, names) => {
    bound = bind(graph, names);
    return bound;
  });
  if (!bound) throw new Error('compile did not ask for a walk');
  return { ...bound, compiled };
}
