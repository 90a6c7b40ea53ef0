import type { Config } from '../../config/config-shape.js';
import { loadEngine } from '../../engines/index.js';
import type { EngineName } from '../../model/schema.js';
import { compile } from '../../pipeline/compile.js';
import { openSource } from '../../pipeline/open-source.js';
import type { RunOptions } from '../../pipeline/run.js';
import { translateRows } from '../../pipeline/translate-rows.js';
import { walkSource } from '../../pipeline/walk-source.js';
import { withJob } from '../../pipeline/with-job.js';
import { DuplicateCounter } from '../../spill/duplicate-counter.js';
import { fingerprint } from '../../sync/fingerprint.js';
import { LinkedRows } from '../../sync/linked-rows.js';
import { type Ancestry, parentsFirst } from '../../sync/parents-first.js';
import type { Associations } from './associations.js';
import type { Ids } from './compile-exploration.js';

export interface ExploreOptions extends RunOptions {
  /** The statements are written for this engine. The default is the source's. */
  dialect?: EngineName;
}

/**
 * Returns an INSERT for each row that `ids` names, for the rows of its `associations`, and for the parents that all
 * those need. Parents come first. The arguments follow Polo's `explore`.
 *
 * @example
 * const inserts = await explore({ source, on_duplicate: 'ignore' }, 'chefs', [1], { recipes: 'ingredients' });
 */
export async function explore(
  config: Config,
  table: string,
  ids: Ids,
  associations: Associations = [],
  options: ExploreOptions = {},
): Promise<string[]> {
  const { compileExploration } = await import('./compile-exploration.js');
  const { result } = await withJob(config, options, async (job, run) => {
    const to = await loadEngine(options.dialect ?? job.source().engine);
    const source = await openSource(job, run);
    const compiled = await compile(job.rows, source, run, (_, graph, names) =>
      compileExploration({ table, ids, associations }, graph, names),
    );
    const { extraction } = await walkSource(compiled, source, { ordered: true, nesting: true, testsMasks: true }, run);
    const rows = await LinkedRows.read(extraction, run);
    const ancestry: Ancestry = {
      parentsOf: (row) => rows.parentsOf(row),
      isRequired: (link) => link.key.origin === 'declared',
    };
    const order = await parentsFirst(rows.numbers(), ancestry, run);
    const translated = await translateRows(rows, extraction, { job, to, run });
    const duplicates = new DuplicateCounter();
    return [...order].map((row) => {
      const data = translated.dataOf(row);
      const values = translated.valuesOf(row);
      const copy = duplicates.next(fingerprint(data, values));
      return to.script.insert(data, [values], job.load.onDuplicate ?? 'error', copy);
    });
  });
  return result;
}
