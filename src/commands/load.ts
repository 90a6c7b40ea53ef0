import { unite } from '../cache/unite.js';
import { askBefore, listTables, tablesWithRows } from '../load/consent.js';
import { loadTables } from '../load/load-tables.js';
import { arrange, type Mode } from '../load/plan-load.js';
import { userSqlMistakes } from '../load/user-sql.js';
import { verifySchema } from '../load/verify/verify-schema.js';
import type { Destination } from '../model/destination.js';
import { ConfigError, SubsetError, throwIfAny } from '../model/errors.js';
import type { Extraction } from '../model/extraction.js';
import type { Job, RowSettings } from '../model/job.js';
import { chooseTargetSchema, copiesSchema } from '../pipeline/choose-target-schema.js';
import { openExtractionSet, queryByQuery } from '../pipeline/extraction-set.js';
import { claimDestination, destinationOf } from '../pipeline/open-destination.js';
import type { Run } from '../pipeline/run.js';
import { fitRows } from '../translate/rows.js';

export interface LoadOptions {
  /** `-y`: the destination's contents may go. */
  yes?: boolean;
  /** The `load` command: merge and ignore duplicates unless the config says otherwise, and cache query by query. */
  merging?: boolean;
  /** A `clear` or `flush` that is part of the same all-or-nothing step. */
  first?: 'clear' | 'flush';
}

const ADVICE = 'Pass -y to replace it, or set on_existing to "replace" or "merge".';

/** Queries are cached apart only where no setting makes one's rows depend on another's. */
function partsOf({ rows, cache }: Job, { merging }: LoadOptions): RowSettings[] {
  const interwoven =
    rows.keepDisconnected || rows.maxRows !== undefined || rows.breaks.some(({ preserve }) => preserve);
  return merging && cache && rows.queries.length > 0 && !interwoven ? queryByQuery(rows) : [rows];
}

/** What the config and flags ask for. `fail` stands where the user has yet to agree to a loss. */
function wishOf({ load, narrowed }: Job, { yes, merging, first }: LoadOptions): Mode | 'fail' {
  if (first) return first === 'flush' ? 'replace' : 'clear';
  const wish = load.onExisting ?? (merging ? 'merge' : 'fail');
  if (wish === 'merge') return wish;
  return yes || (wish === 'replace' && !narrowed) ? 'replace' : 'fail';
}

/** Asks before tables or rows go, where neither the config nor `-y` has agreed to it. */
function agreeToLoss(loss: string, job: Job, run: Run): Promise<void> {
  if (!job.narrowed) return askBefore(loss, ADVICE, run);
  return askBefore(
    loss,
    'A run narrowed by --row, --percent, --only or --last-only replaces only with -y, whatever on_existing says.',
    {},
  );
}

async function refuseEmptyReplacement(extraction: Extraction, destination: Destination, job: Job): Promise<void> {
  if (!extraction.noRootMatched || job.load.allowEmpty) return;
  if ((await tablesWithRows(destination, destination.schema.tables)).length === 0) return;
  throw new SubsetError(
    'No root row matched, so the filled destination was left as it is. Set allow_empty to true to replace it all the same.',
  );
}

/** Extracts a job's rows and loads them into its destination, all or nothing. */
export async function loadJob(job: Job, choices: LoadOptions, run: Run): Promise<void> {
  const { engine: engineName } = destinationOf(job);
  const { mask } = job.rows;
  let mode = wishOf(job, choices);
  throwIfAny(userSqlMistakes(job.load, engineName));
  if (mode === 'merge' && mask.rules.length > 0 && mask.secret === undefined) {
    throw new ConfigError('mask_secret: is missing, and a merge needs it to give the same values in every run.');
  }
  const supply = await openExtractionSet(
    job,
    { parts: partsOf(job, choices), ordered: false, native: copiesSchema(job, engineName) },
    run,
  );
  const { destination, engine } = await claimDestination(job, supply.identity, run);
  const held = destination.schema.tables;
  if (mode === 'fail' && job.load.schema !== 'existing' && held.length > 0) {
    await agreeToLoss(`The destination holds ${listTables(held)}, which replacing it would drop.`, job, run);
    mode = 'replace';
  }

  const parts: Extraction[] = [];
  for (const part of supply.parts) parts.push(await part.extract());
  const extraction = run.track(unite(parts, run.scratch));
  if (extraction.noRootMatched) {
    run.warn('No root row matched, so the result has only the schema and any whole tables.');
  }

  const settings = { ...job.load, onDuplicate: job.load.onDuplicate ?? (choices.merging ? 'ignore' : 'error') };
  const { targetSchema, from } = await chooseTargetSchema(
    extraction,
    job,
    engine,
    true,
    run,
    mode === 'replace' ? undefined : destination.schema,
  );
  const arrangeAs = (as: Mode) => arrange(extraction, targetSchema, destination, { mode: as, settings, engine });
  if (mode === 'fail') {
    const inTheWay = await tablesWithRows(destination, arrangeAs('create').plan.reuse);
    if (inTheWay.length > 0) {
      await agreeToLoss(
        `The destination has rows in ${listTables(inTheWay)}, which replacing it would delete.`,
        job,
        run,
      );
    }
    mode = inTheWay.length > 0 ? 'replace' : 'create';
  }
  if (mode === 'replace' || mode === 'clear') await refuseEmptyReplacement(extraction, destination, job);

  const arrangement = arrangeAs(mode);
  if (arrangement.plan.create.tables.length > 0) targetSchema.announce();
  for (const column of (await destination.rehearse?.(arrangement.plan.create)) ?? []) {
    arrangement.mapping.columns.set(column, { ...column, generated: undefined });
  }
  const tables = fitRows(
    extraction,
    arrangement.mapping,
    { from, to: engine },
    run.misfitPolicy(extraction, settings.onMisfit),
  );
  await loadTables(destination, arrangement, tables, settings, run);
  const intent = { targetSchema, created: arrangement.plan.create, engine, settings };
  await verifySchema(destination, intent, [...run.warnings, ...run.notices], run);
}
