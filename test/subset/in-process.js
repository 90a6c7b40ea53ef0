// These run the product in the test's own process, for tests that are about rows and not about the command line.
// Starting a process costs more than a whole run on a small database does.
import { Writable } from 'node:stream';
import { explainRow } from '../../dist/commands/why.js';
import { dump, plan, subset } from '../../dist/index.js';
import { withJob } from '../../dist/pipeline/with-job.js';

/** Turns the test databases in a config into their URLs. */
const plain = (config) => JSON.parse(JSON.stringify(config));

/** Loads a subset into the config's destination, and returns the report. */
export const load = (config) => subset(plain(config));

export const planOf = (config) => plan(plain(config));

/** Returns what `subset dumpsql` would print. */
export async function sqlDumpOf(config) {
  const chunks = [];
  const output = new Writable({
    write(chunk, _encoding, done) {
      chunks.push(chunk);
      done();
    },
  });
  await dump(plain(config), { output });
  return Buffer.concat(chunks).toString();
}

/** Returns what `subset why` would print. */
export async function why(config, reference) {
  const { result } = await withJob(plain(config), {}, (job, run) => explainRow(job, reference, run));
  return result;
}
