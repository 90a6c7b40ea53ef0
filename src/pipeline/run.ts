import { setMaxListeners } from 'node:events';
import { FileGuard } from '../files/file-guard.js';
import type { Context, ProgressEvent } from '../model/context.js';
import { AbortError, CommitError, messageOf, SubsetError } from '../model/errors.js';
import type { DirectCopy, Extraction, TableData } from '../model/extraction.js';
import type { OnMisfit } from '../model/job.js';
import { columnsNamed } from '../model/schema.js';
import { Scratch } from '../spill/scratch.js';
import type { MisfitPolicy } from '../translate/convert-rows.js';
import type { Tally } from '../util/tally.js';
import { PhaseTimer } from './phase-timer.js';
import { type Report, reportTables } from './report.js';

export interface RunOptions {
  /** Stops the run, which then leaves the destination as it was and rejects with an AbortError. */
  signal?: AbortSignal;
  /** Receives each event of the run as it happens. */
  onProgress?(event: ProgressEvent): void;
}

/** Only the command line can offer these to a run. */
export interface Terminal extends Partial<Pick<Context, 'askPassword' | 'confirm' | 'blocking'>> {
  /** The runs of one command line share a file guard. */
  files?: FileGuard;
}

/** A run holds the state of one command or library call: what it has opened, said and counted. */
export class Run implements Context {
  readonly signal: AbortSignal;
  readonly scratch = new Scratch();
  readonly files: FileGuard;
  readonly warnings: string[] = [];
  readonly notices: string[] = [];
  readonly askPassword: Context['askPassword'];
  readonly confirm: Context['confirm'];
  readonly blocking: Context['blocking'];
  redact = false;
  cacheAge?: number;
  /** The reader of the output went away before its end. */
  cutShort = false;
  private readonly changed: Tally = new Map();
  private readonly counts = new Map<string, number>();
  private readonly opened: { close(): unknown }[] = [this.scratch];
  private readonly timer = new PhaseTimer();
  private extraction?: Extraction;
  private failure?: SubsetError;

  constructor(private readonly options: RunOptions & Terminal = {}) {
    this.signal = AbortSignal.any(options.signal ? [options.signal] : []);
    setMaxListeners(0, this.signal);
    this.files = options.files ?? new FileGuard();
    this.askPassword = options.askPassword;
    this.confirm = options.confirm;
    this.blocking = options.blocking ?? (async (call) => call());
  }

  emit(event: ProgressEvent): void {
    if (event.type === 'phase') this.timer.enter(event.phase);
    this.options.onProgress?.(event);
  }

  warn(message: string): void {
    this.say('warning', this.warnings, message);
  }

  notice(message: string): void {
    this.say('notice', this.notices, message);
  }

  /** Has the run close something when it ends, last opened first. */
  own<T extends { close(): unknown }>(resource: T): T {
    this.opened.push(resource);
    return resource;
  }

  /** Returns the same extraction, whose rows are counted for progress and for the report as they are read. */
  track(extraction: Extraction): Extraction {
    // A nested dump tracks one extraction for each query, and their counts add up.
    const earlier = new Map(this.counts);
    this.extraction = extraction;
    const tables = extraction.tables.map((data) => ({
      ...data,
      batches: (directCopy?: DirectCopy) => this.counted(data, earlier.get(data.table.id) ?? 0, directCopy),
    }));
    return { ...extraction, tables };
  }

  /** Returns how to treat values that do not fit the output, as `on_misfit` says. Changes are counted for the report. */
  misfitPolicy({ schema, links }: Extraction, onMisfit: OnMisfit): MisfitPolicy {
    const keyColumns = new Set([
      ...schema.tables.flatMap((table) => columnsNamed(table, table.primaryKey)),
      ...[...links.keys()].flatMap((link) => [...link.columns, ...link.parentColumns]),
    ]);
    return { onMisfit, changed: this.changed, keyColumns };
  }

  /** Does some work, closes what it opened, and throws only SubsetErrors. */
  async perform<T>(work: () => Promise<T>): Promise<T> {
    try {
      this.signal.throwIfAborted();
      return await work();
    } catch (cause) {
      this.failure = this.asSubsetError(cause);
      throw this.failure;
    } finally {
      for (const resource of this.opened.splice(0).reverse()) await resource.close();
    }
  }

  report(): Report {
    const { failure, extraction, cacheAge } = this;
    return {
      version: 1,
      ...(failure ? { status: 'failed', error: failure.message } : { status: 'complete' }),
      timings: this.timer.seconds(),
      warnings: this.warnings,
      notices: this.notices,
      ...(cacheAge === undefined ? {} : { cache_age_seconds: cacheAge }),
      tables: extraction ? reportTables(extraction, this.counts, this.changed) : {},
    };
  }

  /** Each message is said only once in a run. */
  private say(type: 'warning' | 'notice', said: string[], message: string): void {
    if (said.includes(message)) return;
    said.push(message);
    this.emit({ type, message });
  }

  private asSubsetError(cause: unknown): SubsetError {
    // Once the commit has begun, an abort can no longer promise that nothing changed.
    if (this.signal.aborted && !(cause instanceof CommitError)) {
      return new AbortError('Stopped before the end. Nothing was changed.', { cause });
    }
    return cause instanceof SubsetError ? cause : new SubsetError(messageOf(cause), { cause });
  }

  private async *counted(data: TableData, earlier: number, directCopy?: DirectCopy): ReturnType<TableData['batches']> {
    const progress = { type: 'rows', table: data.table.id, total: data.expectedRows } as const;
    let rows = 0;
    for await (const batch of data.batches(directCopy)) {
      this.signal.throwIfAborted();
      rows += batch.length;
      this.counts.set(data.table.id, earlier + rows);
      this.emit({ ...progress, rows, done: false });
      yield batch;
    }
    if (rows > 0) this.emit({ ...progress, rows, done: true });
  }
}
