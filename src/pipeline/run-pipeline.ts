import type { ExtractionOptions, Lookup } from '../cache/extraction-set.js';
import { unite } from '../cache/unite.js';
import type { Extraction } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import { MigrationWaitingError } from '../model/source.js';
import { compileParts, extractionSetOf, showQueryTrees } from './compile-parts.js';
import { noticeUnmasked } from './notice-unmasked.js';
import type { Run } from './run.js';
import { SourceWalk } from './walk-source.js';

/** A run gives way to at most this many migrations. */
const RESTARTS = 3;

/** A sink is the end of the pipeline: a database to load, or a dump to write. */
export interface Sink<Translated> {
  /** Fits the schema and the rows to the sink's engine or format. No row is read yet. */
  translate(extraction: Extraction): Promise<Translated>;
  /** Writes the rows, which pulls them through all the stages before it. `releaseSource` may be called after the last. */
  write(translated: Translated, releaseSource: () => Promise<void>): Promise<void>;
}

export interface PipelineOptions<Translated> extends ExtractionOptions {
  /** This is called after the job has been checked and before the walk, so that a refusal wastes little work. */
  openSink(lookup: Lookup): Promise<Sink<Translated>>;
}

/**
 * Runs a load or a dump from top to bottom:
 *
 *     config → reflect → compile → walk → read → mask → cache → translate → load | dump
 *
 * The walk collects only keys. From `read` on, each stage wraps the lazy row streams of the one before it, so rows
 * move in batches, and only when the cache or the sink asks for them.
 */
async function runStages<Translated>(job: Job, options: PipelineOptions<Translated>, run: Run): Promise<void> {
  // config: `job` is the validated config. The schema comes from the source, or from the cache if that has every part.
  const cache = extractionSetOf(job, options, run);
  const lookup = await cache.lookUp();

  // reflect, compile: the schema becomes a link graph, and the config a walk over it.
  const parts = await compileParts(job, lookup, run);
  const sink = await options.openSink(lookup);

  const extractions: Extraction[] = [];
  for (const part of parts) {
    showQueryTrees(part, job, run);
    // walk, read, mask, cache: a hit skips the first three. A miss is stored after masking, so no clear value is.
    const extraction = await cache.extract(part, lookup, async (source, walkOptions) => {
      const stages = new SourceWalk(part.compiled, { source, ...walkOptions }, run);
      const walked = await stages.walk();
      const unmasked = stages.read(walked);
      return stages.maskAndTest(unmasked);
    });
    extractions.push(extraction);
  }
  const extraction = run.track(unite(extractions, run.scratch));
  if (extraction.noRootMatched) {
    run.warn('No root row matched, so the result has only the schema and any whole tables.');
  }

  // translate: names, types and values are fitted to the output.
  const translated = await sink.translate(extraction);
  for (const { message } of extraction.breaches ?? []) run.warn(message);

  // load, dump: the rows are written, all or nothing.
  await sink.write(translated, async () => lookup.source?.release?.());
  await noticeUnmasked(job, extraction, run);
}

/**
 * Runs the stages. A migration waits for a run, unless it comes before the source's DDL is read and so blocks that.
 * Nothing is written by then, so the run lets it through and starts again with the same sink.
 */
export async function runPipeline<Translated>(job: Job, options: PipelineOptions<Translated>, run: Run): Promise<void> {
  let sink: Promise<Sink<Translated>> | undefined;
  const openSink = (lookup: Lookup): Promise<Sink<Translated>> => {
    sink ??= options.openSink(lookup);
    return sink;
  };
  for (let restarts = 0; ; restarts++) {
    try {
      return await runStages(job, { ...options, openSink, definitionsFirst: restarts > 0 }, run);
    } catch (error) {
      if (!(error instanceof MigrationWaitingError) || restarts === RESTARTS) throw error;
      run.notice('A migration of the source began as the run did. The run lets it finish, and reads the source anew.');
    }
  }
}
