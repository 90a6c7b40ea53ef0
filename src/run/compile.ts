import { loadEngine } from '../engines/index.js';
import type { Masking } from '../mask/index.js';
import type { Source } from '../model/engine.js';
import { throwIfAny } from '../model/errors.js';
import type { Extraction } from '../model/extraction.js';
import type { Job, RowSettings } from '../model/job.js';
import { Names } from '../model/names.js';
import type { Schema } from '../model/schema.js';
import type { Tree, Walk } from '../model/walk.js';
import { reflect } from '../reflect/graph.js';
import { type Audit, auditLinks } from '../subset/audit.js';
import { checkUserSql } from '../subset/check-sql.js';
import { ChosenReader } from '../subset/chosen-reader.js';
import { compileWalk } from '../subset/compile.js';
import { extract } from '../subset/extract.js';
import { type Chosen, chosenOf, type Selection } from '../subset/selection.js';
import { select } from '../subset/walker.js';
import type { Run } from './run.js';

/** Row settings bound to one schema. */
export interface Compiled {
  settings: RowSettings;
  walk: Walk;
  /** One for each query. */
  trees: Tree[];
  masking?: Masking;
}

export function masks({ mask }: RowSettings): boolean {
  return mask.rules.length > 0 || mask.strict;
}

/** Connects to the source, which stays open until the run ends. */
export async function openSource(job: Job, run: Run): Promise<Source> {
  const { rows, concurrency, timeoutSeconds } = job;
  const endpoint = job.source();
  const mentionedTables = [
    ...rows.targets.map((target) => target.table),
    ...rows.queries.map((query) => query.from),
    ...rows.suppliedLinks.flatMap((link) => [link.fk_table, link.target_table]),
    ...rows.passthrough,
    ...rows.attached,
  ];
  run.discreet ||= masks(rows);
  run.emit({ type: 'phase', phase: 'connect' });
  const engine = await loadEngine(endpoint.engine);
  const options = { concurrency, timeoutSeconds, mentionedTables, schemaSource: job.schemaSource() };
  const source = run.own(await engine.openSource(endpoint, options, run));
  await source.countSmallTables();
  return source;
}

/**
 * Checks every name, rule and piece of SQL, and reports all mistakes together. With only a schema, as the cache gives
 * one, there is no SQL to check and nothing to mask. A front end with a walk of its own passes `toWalk`.
 */
export async function compile(
  settings: RowSettings,
  from: Source | Schema,
  run: Run,
  toWalk: typeof compileWalk = compileWalk,
): Promise<Compiled> {
  const [schema, source] = 'schema' in from ? [from.schema, from] : [from];
  const names = new Names(schema, (message) => run.warn(message));
  const graph = await reflect(settings, names, run);
  const { walk, trees } = toWalk(settings, graph, names);
  const masked = source && masks(settings);
  const masking = masked
    ? await (await import('../mask/index.js')).planMasking(settings.mask, walk, names, run)
    : undefined;
  throwIfAny([...names.mistakes, ...(source ? await checkUserSql(walk, source) : [])]);
  return { settings, walk, trees, masking };
}

export interface WalkChoices {
  /** The rows will be read in key order. */
  ordered: boolean;
  /** Also give what nesting needs: see `Extraction.roots`. */
  nesting?: boolean;
  /** Hold every row's address, to be able to tell how it came. */
  traced?: boolean;
  /** Every table will be read, so reading may start early. */
  eager?: boolean;
}

/** Chooses the rows. The extraction reads and masks them on demand. */
export async function walkSource(
  { walk, settings, masking }: Compiled,
  source: Source,
  { ordered, nesting = false, traced, eager }: WalkChoices,
  run: Run,
): Promise<{ selection: Selection; audit: Audit; extraction: Extraction }> {
  const { scratch, signal } = run;
  run.emit({ type: 'phase', phase: 'walk' });
  const guards = masking?.guards ?? [];
  const reader = new ChosenReader(source, scratch, walk.graph, guards, ordered);
  const onSettled = (chosen: Chosen): void => (eager ? reader.start(chosen) : undefined);
  const kept = eager ? reader.kept : undefined;
  const selection = await select(walk, { source, scratch, signal, ordered, traced, kept, onSettled });
  const audit = await auditLinks(selection, settings.tolerateDangling, { source, scratch, context: run });
  const clear = extract(selection, audit, { source, reader, ordered, nesting, guards });
  for (const { table } of clear.tables) onSettled(chosenOf(selection, table));
  return { selection, audit, extraction: masking ? masking.apply(clear) : clear };
}
