import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { Run } from './run.js';
import { translateSchema } from './translate-schema.js';

/** @deprecated Call `translateSchema`. */
export function chooseTargetSchema(extraction: Extraction, job: Job, to: Engine, creates: boolean, run: Run) {
  return translateSchema(extraction, { job, to, creates }, run);
}
