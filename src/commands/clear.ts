import { askBefore } from '../load/consent.js';
import { loadTables } from '../load/load-tables.js';
import type { LoadPlan } from '../model/destination.js';
import { describeEndpoint } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import { claimDestination, destinationOf } from '../pipeline/open-destination.js';
import { openSource } from '../pipeline/open-source.js';
import type { Run } from '../pipeline/run.js';

/** Under `schema: existing` the tables belong to the user's migrations, so a flush keeps them, and deletes their rows. */
export function emptyingFor(command: 'clear' | 'flush', job: Job): 'clear' | 'flush' {
  return job.load.schema === 'existing' ? 'clear' : command;
}

export async function confirmLoss(what: 'clear' | 'flush', job: Job, run: Run): Promise<void> {
  const loss = emptyingFor(what, job) === 'clear' ? 'deletes every row' : 'drops every table';
  await askBefore(
    `${what} ${loss} in ${describeEndpoint(destinationOf(job))}.`,
    'Pass -y to agree, or run it on a terminal.',
    run,
  );
}

/** Deletes every row of the destination. The source is opened only to make sure that it is another database. */
export async function clearDestination(job: Job, run: Run): Promise<void> {
  const source = await openSource(job, run);
  const { destination } = await claimDestination(job, source.identity, run);
  const { tables } = destination.schema;
  if (tables.length === 0) return run.notice('The destination has no tables.');
  const remote = tables.find((table) => table.foreign);
  if (remote) {
    const advice = job.load.schema === 'existing' ? 'Use flush with "schema": "copy".' : 'Use flush.';
    throw new ConfigError(`destination: ${remote.id} keeps rows on another server, which is never written. ${advice}`);
  }
  const plan: LoadPlan = {
    ...{ replace: false, reuse: tables, empty: tables, dangling: [], hasUserSql: false },
    create: { tables: [], namespaces: [], definitions: [], constraints: true, links: [], dangling: new Set() },
    allowTriggers: job.load.allowTriggers,
  };
  const settings = { ...job.load, preConstraintSql: [], postSubsetSql: [] };
  await loadTables(destination, { plan, links: [] }, [], settings, run);
  run.notice(`Deleted the rows of ${tables.length} tables.`);
}
