import { loadEngine } from '../engines/index.js';
import type { Job } from '../model/job.js';
import type { Source } from '../model/source.js';
import { masks } from './compile.js';
import { openOptionsOf } from './open-options.js';
import type { Run } from './run.js';

/** Connects to the source, which stays open until the run ends. */
export async function openSource(job: Job, run: Run, definitionsFirst = false): Promise<Source> {
  const { rows } = job;
  const endpoint = job.source();
  const mentionedTables = [
    ...rows.targets.map((target) => target.table),
    ...rows.queries.map((query) => query.from),
    ...rows.suppliedLinks.flatMap((link) => [link.fk_table, link.target_table]),
    ...rows.passthrough,
    ...rows.attached,
  ];
  run.redact ||= masks(rows);
  run.emit({ type: 'phase', phase: 'connect' });
  const engine = await loadEngine(endpoint.engine);
  const options = { ...openOptionsOf(job), mentionedTables, definitionsFirst, schemaSource: job.schemaSource() };
  const source = run.own(await engine.openSource(endpoint, options, run));
  await source.countSmallTables();
  return source;
}
