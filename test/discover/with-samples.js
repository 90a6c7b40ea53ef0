import { Samples } from '../../dist/discover/samples.js';
import { openSource } from '../../dist/pipeline/open-source.js';
import { withJob } from '../../dist/pipeline/with-job.js';

/** Opens a test database in the test's own process, and returns what `work` makes of its samples. */
export async function withSamples(database, work) {
  const open = async (job, run) => work(new Samples(await openSource(job, run)));
  return (await withJob({ source: database.url }, {}, open)).result;
}
