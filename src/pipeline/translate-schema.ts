import { loadEngine } from '../engines/index.js';
import { matchExisting } from '../load/match-existing.js';
import type { Engine } from '../model/engine.js';
import type { Extraction } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { EngineName, Schema } from '../model/schema.js';
import { portableTargetSchema } from '../translate/portable-target-schema.js';
import { nativeTargetSchema, type TargetSchema } from '../translate/target-schema.js';
import type { Run } from './run.js';

export interface TranslateSchemaOptions {
  job: Job;
  /** The output is for this engine. */
  to: Engine;
  /** The output creates tables. Without this, only the schema's names and types matter. */
  creates: boolean;
  /** These tables stay in the destination, so new ones are made to fit them. */
  destination?: Schema;
}

export interface TranslatedSchema {
  targetSchema: TargetSchema;
  /** The rows come from this engine. */
  from: Engine;
}

/** Tells whether the output gets the engine's own DDL, which takes `schema: copy` and the source's engine. */
export function copiesSchema(job: Job, output: EngineName): boolean {
  return job.load.schema === 'copy' && job.source().engine === output;
}

/** Returns the schema as the output is to have it: the source's own or a portable one, as the key `schema` says. */
export async function translateSchema(
  extraction: Extraction,
  { job, to, creates, destination }: TranslateSchemaOptions,
  run: Run,
): Promise<TranslatedSchema> {
  const from = await loadEngine(extraction.schema.engine);
  const { constraints, schema } = job.load;
  if (from === to && schema !== 'portable') {
    const definitions = creates && schema === 'copy' ? await extraction.nativeSchema() : [];
    return { from, targetSchema: nativeTargetSchema(extraction, to, definitions, constraints) };
  }

  const targetSchema = portableTargetSchema(extraction, from, to, { constraints, existing: new Map() }, run);
  if (!destination) return { from, targetSchema };
  // The first translation gives the names by which the existing columns are found, and a second one fits them.
  const existing = matchExisting(extraction, targetSchema, { tables: destination.tables, engine: to }).columns;
  if (existing.size === 0) return { from, targetSchema };
  return { from, targetSchema: portableTargetSchema(extraction, from, to, { constraints, existing }, run) };
}
