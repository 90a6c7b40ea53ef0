import { loadTables } from '../load/load-tables.js';
import type { LoadPlan } from '../model/destination.js';
import { ConfigError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import type { Table } from '../model/schema.js';
import { claimDestination } from '../pipeline/open-destination.js';
import { openSource } from '../pipeline/open-source.js';
import type { Run } from '../pipeline/run.js';

function refuseForeignTables(tables: Table[], job: Job): void {
  const foreign = tables.find((table) => table.foreign);
  if (!foreign) return;
  const advice = job.load.schema === 'existing' ? 'Use flush with "schema": "copy".' : 'Use flush.';
  throw new ConfigError(`destination: ${foreign.id} keeps rows on another server, which is never written. ${advice}`);
}

/** Deletes every row of the destination. The source is opened only to make sure that it is another database. */
export async function clearDestination(job: Job, run: Run): Promise<void> {
  const source = await openSource(job, run);
  const { destination } = await claimDestination(job, source.identity, run);
  const tables = destination.schema.tables.filter(({ schema }) => !destination.excludedSchemas?.includes(schema));
  if (tables.length === 0) return run.notice('The destination has no tables.');
  refuseForeignTables(tables, job);

  // A clear is a load that empties every table, and creates and writes none.
  const plan: LoadPlan = {
    replace: false,
    create: { tables: [], namespaces: [], definitions: [], constraints: true, links: [], dangling: new Set() },
    reuse: tables,
    empty: tables,
    dangling: [],
    hasUserSql: false,
    allowTriggers: job.load.allowTriggers,
  };
  const settings = { ...job.load, preConstraintSql: [], postSubsetSql: [] };
  await loadTables(destination, { plan, links: [], tables: [], settings }, run);
  run.notice(`Deleted the rows of ${tables.length} tables.`);
}
