import { hasIndependentQueries, splitByQuery } from '../cache/split-by-query.js';
import { type LoadTask, loadTables } from '../load/load-tables.js';
import { type LoadOptions, OnExistingPolicy } from '../load/on-existing-policy.js';
import { planLoad } from '../load/plan-load.js';
import { userSqlMistakes } from '../load/user-sql.js';
import { verifySchema } from '../load/verify/verify-schema.js';
import { throwIfAny } from '../model/errors.js';
import type { Extraction } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import { claimDestination, destinationOf, type OpenDestination } from '../pipeline/open-destination.js';
import type { Run } from '../pipeline/run.js';
import { runPipeline, type Sink } from '../pipeline/run-pipeline.js';
import { currentSourceIdentity } from '../pipeline/source-identity.js';
import { copiesSchema, translateSchema } from '../pipeline/translate-schema.js';
import { fitRows } from '../translate/fit-rows.js';
import { refuseBreaches } from '../translate/refuse-breaches.js';
import type { TargetSchema } from '../translate/target-schema.js';

interface TranslatedLoad extends LoadTask {
  targetSchema: TargetSchema;
}

/** This sink ends the pipeline in the destination database. */
class DatabaseSink implements Sink<TranslatedLoad> {
  constructor(
    private readonly job: Job,
    private readonly target: OpenDestination & { policy: OnExistingPolicy },
    private readonly run: Run,
  ) {}

  async translate(extraction: Extraction): Promise<TranslatedLoad> {
    const { job, run } = this;
    const { destination, engine, policy } = this.target;
    const { settings } = policy;
    const staying = policy.replaces ? undefined : destination.schema;
    const schemaOptions = { job, to: engine, creates: true, destination: staying };
    const { targetSchema, from } = await translateSchema(extraction, schemaOptions, run);

    const { schema, hostSchemas = [], excludedSchemas = [] } = destination;
    const inputs = { extraction, targetSchema, destination: schema, hostSchemas, excludedSchemas, engine, settings };
    const mode = await policy.chooseMode(destination, inputs);
    const { plan, mapping, links, leftOut, droppedKeys } = planLoad(mode, inputs);
    if (leftOut.length > 0) {
      const names = leftOut.map(({ id }) => id).join(', ');
      run.warn(`Left out these tables, which get no rows and whose schemas belong to another role: ${names}.`);
    }
    if (droppedKeys.length > 0) {
      const names = droppedKeys.join(', ');
      run.notice(`Left out these invisible keys of the source, as the destination's tables lack them: ${names}.`);
    }
    // Tables that exist have constraints of their own, and the user's SQL may mend the rows before some are added.
    if (settings.preConstraintSql.length === 0) refuseBreaches(extraction, targetSchema, plan.create.tables);
    if (plan.create.tables.length > 0) targetSchema.announce();

    // A generated column that the server can only have as a plain one needs the source's values.
    const plainColumns = (await destination.rehearse?.(plan.create)) ?? [];
    for (const column of plainColumns) mapping.columns.set(column, { ...column, generated: undefined });

    const tables = fitRows(extraction, mapping, { from, to: engine }, run.misfitPolicy(extraction, settings.onMisfit));
    return { plan, links, tables, settings, targetSchema };
  }

  async write(task: TranslatedLoad, releaseSource: () => Promise<void>): Promise<void> {
    const { run } = this;
    const { destination, engine } = this.target;
    const { targetSchema, plan, settings } = task;
    // The source's snapshot and locks are of no use while the indexes are built, and may be on the same server.
    await loadTables(destination, { ...task, onRead: releaseSource }, run);
    const messages = [...run.warnings, ...run.notices];
    await verifySchema(destination, { targetSchema, created: plan.create, engine, settings, messages }, run);
  }
}

/** Extracts a job's rows and loads them into its destination, all or nothing. */
export async function loadJob(job: Job, options: LoadOptions, run: Run): Promise<void> {
  const engineName = destinationOf(job).engine;
  throwIfAny(userSqlMistakes(job.load, engineName));
  const policy = new OnExistingPolicy(job, options, run);
  policy.checkConfig();

  // The `load` command caches each query apart, so that changing one does not read the others anew.
  const cachesByQuery = options.merging && job.cache && hasIndependentQueries(job.rows);
  await runPipeline(
    job,
    {
      parts: cachesByQuery ? splitByQuery(job.rows) : [job.rows],
      ordered: false,
      native: copiesSchema(job, engineName),
      async openSink(lookup) {
        const opened = await claimDestination(job, await currentSourceIdentity(job, lookup, run), run);
        await policy.confirmDroppingTables(opened.destination);
        return new DatabaseSink(job, { ...opened, policy }, run);
      },
    },
    run,
  );
}
