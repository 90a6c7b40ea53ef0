import { loadEngine } from '../engines/index.js';
import { matchExisting } from '../load/match-existing.js';
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { Column, EngineName, Schema } from '../model/schema.js';
import { portableTargetSchema } from '../translate/portable.js';
import { nativeTargetSchema, type TargetSchema } from '../translate/target-schema.js';
import type { Run } from './run.js';

/** Whether the output gets the engine's own DDL. */
export function copiesSchema(job: Job, output: EngineName): boolean {
  return job.load.schema === 'copy' && job.source().engine === output;
}

/**
 * The schema as the output is to have it. Without `creates`, only its names and types matter. New tables are
 * made to fit those of `destination`, where these stay.
 */
export async function chooseTargetSchema(
  extraction: Extraction,
  job: Job,
  to: Engine,
  creates: boolean,
  run: Run,
  destination?: Schema,
): Promise<{ targetSchema: TargetSchema; from: Engine }> {
  const from = await loadEngine(extraction.schema.engine);
  const { constraints, schema } = job.load;
  if (from !== to || schema === 'portable') {
    const portable = (existing: Map<Column, Column>): TargetSchema =>
      portableTargetSchema(extraction, from, to, { constraints, existing }, run);
    const targetSchema = portable(new Map());
    // A first layout gives the names by which the existing columns are found.
    const existing = destination && matchExisting(extraction, targetSchema, destination, to).columns;
    return { from, targetSchema: existing?.size ? portable(existing) : targetSchema };
  }
  const definitions = creates && schema === 'copy' ? await extraction.nativeSchema() : [];
  return { from, targetSchema: nativeTargetSchema(extraction, to, definitions, constraints) };
}
