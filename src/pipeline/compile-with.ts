import type { Graph } from '../model/graph.js';
import type { RowSettings } from '../model/job.js';
import type { Source } from '../model/source.js';
import type { NameResolver } from '../reflect/name-resolver.js';
import { type Compiled, compile } from './compile.js';
import type { Run } from './run.js';

/** `compile` for a front end that binds more than its walk to the schema, and needs the rest back. */
export async function compileWith<Bound extends Pick<Compiled, 'walk' | 'trees'>>(
  settings: RowSettings,
  source: Source,
  run: Run,
  bind: (graph: Graph, names: NameResolver) => Bound,
): Promise<Bound & { compiled: Compiled }> {
  const bound: Bound[] = [];
  const compiled = await compile(settings, source, run, (_, graph, names) => {
    bound.push(bind(graph, names));
    return bound[0];
  });
  return { ...bound[0], compiled };
}
