import { Samples } from '../discover/samples.js';
import type { Job } from '../model/job.js';
import { compile } from '../pipeline/compile.js';
import { requireRoots } from '../pipeline/job.js';
import { openSource } from '../pipeline/open-source.js';
import type { Run } from '../pipeline/run.js';
import { SourceWalk } from '../pipeline/walk-source.js';
import type { Copy } from '../scan/copy.js';
import { scanCopy } from '../scan/scan-copy.js';
import type { Scan } from '../scan/types.js';
import { tableReader } from '../subset/read/build-extraction.js';
import { readSelection } from '../subset/walk/read-selection.js';
import { tableSelectionOf } from '../subset/walk/selection.js';

/** Runs the walk and the masks, and says what is still personal. It uses neither the cache nor the destination. */
export async function scanJob(job: Job, run: Run): Promise<Scan> {
  requireRoots(job);
  const source = await openSource(job, run);
  const compiled = await compile(job.rows, source, run);
  const { masking, walk } = compiled;
  const stages = new SourceWalk(compiled, { source, ordered: false, eager: true }, run);
  const walked = await stages.walk();
  const extraction = stages.read(walked);
  if (extraction.noRootMatched) run.warn('No root row matched, so only whole tables are scanned.');

  const dataOf = tableReader(walked.selection, walked.audit, masking?.flags ?? []);
  const copy: Copy = {
    graph: walk.graph,
    tables: extraction.tables.filter(({ expectedRows }) => expectedRows !== 0).map(({ table }) => table),
    extraction,
    masking,
    signal: run.signal,
    readAgain: (table) =>
      dataOf(table, (projection) =>
        readSelection(tableSelectionOf(walked.selection, table), projection, source).batches(),
      ),
  };
  return { version: 1, findings: await scanCopy(copy, new Samples(source), run.scratch) };
}
