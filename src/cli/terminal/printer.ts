import type { SingleBar } from 'cli-progress';
import type { ProgressEvent } from '../../model/context.js';
import type { CommonFlags } from '../common-flags.js';
import { formatCount } from './format-table.js';
import { printable } from './printable.js';

const PHASES: Record<string, string> = {
  walk: 'Choosing rows',
  copy: 'Copying rows',
  constraints: 'Adding constraints',
};

/** Writes everything but data to stderr. A table gets a progress bar on a terminal, and a plain line in a log. */
export class Printer {
  private bar?: SingleBar;

  private constructor(
    private readonly flags: CommonFlags,
    /** Data and messages share one terminal, where a line for each table would cut into the data. */
    private readonly besideData: boolean,
    private readonly createBar?: () => SingleBar,
  ) {}

  static async create(flags: CommonFlags, dataOnStdout: boolean): Promise<Printer> {
    const besideData = dataOnStdout && process.stdout.isTTY;
    const barWouldIntrude = flags.quiet || flags.verbose || flags.debug || besideData;
    if (!process.stderr.isTTY || barWouldIntrude) return new Printer(flags, besideData);
    const { default: progress } = await import('cli-progress');
    const options = { format: '{bar} {rows}  {table}', barsize: 24, linewrap: true, gracefulExit: false };
    return new Printer(flags, false, () => new progress.SingleBar(options, progress.Presets.shades_classic));
  }

  /** Prints a line, even under `--quiet`. */
  alert(text: string): void {
    this.endBar();
    process.stderr.write(`${printable(text)}\n`);
  }

  /** Prints a line, except under `--quiet`. */
  info(text: string): void {
    if (!this.flags.quiet) this.alert(text);
  }

  readonly onProgress = (event: ProgressEvent): void => {
    if (event.type === 'rows') {
      this.showRows(event);
    } else if (event.type === 'warning') {
      this.alert(`Warning: ${event.message}`);
    } else if (event.type === 'notice') {
      this.info(event.message);
    } else if (event.type === 'tree') {
      this.info(`Query ${event.query}: ${event.lines.join('\n')}`);
    } else if (event.type === 'phase' && PHASES[event.phase]) {
      this.info(PHASES[event.phase]);
    } else if (event.type === 'query' && (this.flags.verbose || this.flags.debug)) {
      this.alert(`[${event.side} ${event.milliseconds.toFixed(1)} ms] ${event.sql.replace(/\s+/g, ' ')}`);
    }
  };

  endBar(): void {
    this.bar?.stop();
    this.bar = undefined;
  }

  private showRows({ table, rows, total, done }: Extract<ProgressEvent, { type: 'rows' }>): void {
    if (!this.createBar) {
      if (done && !this.besideData) this.info(`  ${table}: ${formatCount(rows)} ${rows === 1 ? 'row' : 'rows'}`);
      return;
    }
    const labels = { table: printable(table), rows: formatCount(rows).padStart(11) };
    // Where the total is unknown, the bar nears its end but does not reach it.
    const end = done ? rows : (total ?? rows + 50_000);
    if (!this.bar) {
      this.bar = this.createBar();
      this.bar.start(end, rows, labels);
    }
    this.bar.setTotal(end);
    this.bar.update(rows, labels);
    if (done) this.endBar();
  }
}
