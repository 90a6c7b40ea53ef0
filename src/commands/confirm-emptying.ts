import { askBefore } from '../load/ask-before.js';
import { dropsTables } from '../load/on-existing-policy.js';
import { describeEndpoint } from '../model/endpoint.js';
import type { Job } from '../model/job.js';
import { destinationOf } from '../pipeline/open-destination.js';
import type { Run } from '../pipeline/run.js';

/** Asks before a `clear` or `flush`, and throws unless the user agrees. */
export async function confirmEmptying(command: 'clear' | 'flush', job: Job, run: Run): Promise<void> {
  const effect = dropsTables(command, job.load) ? 'drops every table' : 'deletes every row';
  const loss = `${command} ${effect} in ${describeEndpoint(destinationOf(job))}.`;
  await askBefore(loss, 'Pass -y to agree, or run it on a terminal.', run);
}
