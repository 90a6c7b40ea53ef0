import type { Context } from '../model/context.js';
import type { Destination } from '../model/destination.js';
import { ConfigError, SubsetError } from '../model/errors.js';
import type { Job, LoadSettings } from '../model/job.js';
import type { Table } from '../model/schema.js';
import { askBefore } from './ask-before.js';
import { type LoadInputs, type LoadMode, planLoad } from './plan-load.js';

/** A message names at most this many tables. */
const MAX_NAMES = 12;

export interface LoadOptions {
  /** This is `-y`: the destination's contents may go. */
  yes?: boolean;
  /** The `load` command sets this. It merges and ignores duplicates, unless the config says otherwise. */
  merging?: boolean;
  /** This `clear` or `flush` comes first, as a part of the same all-or-nothing write. */
  first?: 'clear' | 'flush';
}

/** Tells whether a `clear` or `flush` drops tables. Under `schema: existing`, a flush only deletes their rows. */
export function dropsTables(command: 'clear' | 'flush', settings: LoadSettings): boolean {
  return command === 'flush' && settings.schema !== 'existing';
}

/** Returns the mode that the config and flags ask for, or `fail` if the user has yet to agree to any loss. */
function requestedMode({ load, narrowed }: Job, { yes, merging, first }: LoadOptions): LoadMode | 'fail' {
  if (first) return dropsTables(first, load) ? 'replace' : 'clear';
  const onExisting = load.onExisting ?? (merging ? 'merge' : 'fail');
  if (onExisting === 'merge') return 'merge';
  if (yes) return 'replace';
  return narrowed ? 'fail' : onExisting;
}

function listTables(tables: Table[]): string {
  const names = tables.slice(0, MAX_NAMES).map((table) => table.id);
  const more = tables.length > names.length ? `, and ${tables.length - names.length} more` : '';
  return `${tables.length} ${tables.length === 1 ? 'table' : 'tables'} (${names.join(', ')}${more})`;
}

/** Returns the destination's tables less the host's, which even a new database has, and the excluded ones. */
function ownTables({ schema, hostSchemas = [] }: Destination): Table[] {
  return schema.tables.filter((table) => !hostSchemas.includes(table.schema));
}

async function tablesWithRows(destination: Destination, tables: Table[]): Promise<Table[]> {
  const filled: Table[] = [];
  for (const table of tables) {
    if ((await destination.countRows(table, 1)) > 0) filled.push(table);
  }
  return filled;
}

/**
 * Decides whether a load replaces the destination or merges into it, from `on_existing`, `allow_empty` and `-y`.
 * Each of its three checks comes as early as it can, so that a run that will be refused does little work first.
 */
export class OnExistingPolicy {
  /** These are the job's settings, with the command's default for `on_duplicate` filled in. */
  readonly settings: LoadSettings;
  private mode: LoadMode | 'fail';

  constructor(
    private readonly job: Job,
    options: LoadOptions,
    private readonly context: Context,
  ) {
    this.mode = requestedMode(job, options);
    this.settings = { ...job.load, onDuplicate: job.load.onDuplicate ?? (options.merging ? 'ignore' : 'error') };
  }

  /** Tells whether it is already settled that the load replaces the destination. */
  get replaces(): boolean {
    return this.mode === 'replace';
  }

  /** The first check needs no connection. */
  checkConfig(): void {
    const { mask } = this.job.rows;
    if (this.mode === 'merge' && mask.rules.length > 0 && mask.secret === undefined) {
      throw new ConfigError('mask_secret: is missing, and a merge needs it to give the same values in every run.');
    }
  }

  /** The second check comes before the walk, and asks before tables are dropped. */
  async confirmDroppingTables(destination: Destination): Promise<void> {
    const tables = ownTables(destination);
    if (this.mode !== 'fail' || this.settings.schema === 'existing' || tables.length === 0) return;
    await this.confirmLoss(`The destination holds ${listTables(tables)}, which replacing it would drop.`);
    this.mode = 'replace';
  }

  /** The last check comes once it is known which tables get rows, and asks before their old rows are deleted. */
  async chooseMode(destination: Destination, inputs: LoadInputs): Promise<LoadMode> {
    const mode = this.mode === 'fail' ? await this.confirmDeletingRows(destination, inputs) : this.mode;
    const losesRows = mode === 'replace' || mode === 'clear';
    if (losesRows && inputs.extraction.noRootMatched) await this.checkAllowEmpty(destination, mode, inputs);
    return mode;
  }

  private async confirmDeletingRows(destination: Destination, inputs: LoadInputs): Promise<LoadMode> {
    const inTheWay = await tablesWithRows(destination, planLoad('create', inputs).plan.reuse);
    if (inTheWay.length === 0) return 'create';
    await this.confirmLoss(`The destination has rows in ${listTables(inTheWay)}, which replacing it would delete.`);
    return 'replace';
  }

  /** A result without roots takes the place of rows only under `allow_empty`. */
  private async checkAllowEmpty(destination: Destination, mode: LoadMode, inputs: LoadInputs): Promise<void> {
    if (this.settings.allowEmpty) return;
    const emptied = inputs.hostSchemas.length > 0 ? planLoad(mode, inputs).plan.empty : [];
    const filled = await tablesWithRows(destination, [...ownTables(destination), ...emptied]);
    if (filled.length === 0) return;
    throw new SubsetError(
      'No root row matched, so the filled destination was left as it is. ' +
        'Set allow_empty to true to replace it all the same, or pass --merge to add to it.',
    );
  }

  private async confirmLoss(loss: string): Promise<void> {
    if (this.job.narrowed) {
      throw new ConfigError(
        `${loss} A run narrowed by --row, --percent, --only or --last-only replaces only with -y, whatever on_existing says. ` +
          'Pass --merge to add to it instead.',
      );
    }
    const advice = 'Pass -y to replace it or --merge to add to it, or set on_existing to "replace" or "merge".';
    await askBefore(loss, advice, this.context);
  }
}
