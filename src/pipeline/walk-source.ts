import { describeRow } from '../codec/describe-row.js';
import { DataError } from '../model/errors.js';
import type { Extraction } from '../model/extraction.js';
import { describeLink } from '../model/link.js';
import type { RowFlag } from '../model/row-flag.js';
import type { Column } from '../model/schema.js';
import type { Source } from '../model/source.js';
import { extract } from '../subset/read/build-extraction.js';
import { SelectionReader } from '../subset/read/selection-reader.js';
import { type Audit, auditLinks } from '../subset/walk/audit-links.js';
import { sampleOutsideParents } from '../subset/walk/outside-parents.js';
import { type Selection, type TableSelection, tableSelectionOf } from '../subset/walk/selection.js';
import { unmatchedRows } from '../subset/walk/unmatched-rows.js';
import { select } from '../subset/walk/walker.js';
import type { Compiled } from './compile.js';
import { rowNamer } from './row-namer.js';
import type { Run } from './run.js';

export interface WalkSourceOptions {
  /** The rows will be read in key order. */
  ordered: boolean;
  /** The extraction also gets what nesting needs: see `NestingData`. */
  nesting?: boolean;
  /** The walk keeps every row's id, so that `why` can tell how the row came. */
  traced?: boolean;
  /** Every table will be read, so a table's read may start as soon as its rows are settled. */
  eager?: boolean;
}

/** The walk gives the keys of the chosen rows, and how each link stands among them. */
export interface Walked {
  selection: Selection;
  audit: Audit;
}

/** These are the three stages that need the source. They share a reader, as reads may start during the walk. */
export class SourceWalk {
  private readonly flags: RowFlag[];
  private readonly reader: SelectionReader;

  constructor(
    private readonly compiled: Compiled,
    private readonly options: WalkSourceOptions & { source: Source },
    private readonly run: Run,
  ) {
    const { source, ordered } = options;
    this.flags = compiled.masking?.flags ?? [];
    this.reader = new SelectionReader(source, run.scratch, compiled.walk.graph, this.flags, ordered);
  }

  /** Chooses the rows, and checks that each link among them holds. */
  async walk(): Promise<Walked> {
    const { compiled, run } = this;
    const { source, ordered, traced, eager } = this.options;
    const { scratch, signal } = run;
    run.emit({ type: 'phase', phase: 'walk' });
    const kept = eager ? this.reader.kept : undefined;
    const onSettled = (table: TableSelection): void => this.readAhead(table);
    const selection = await select(compiled.walk, { source, scratch, signal, ordered, traced, kept, onSettled });
    const isMasked = (column: Column): boolean => compiled.masking?.isMasked(column) ?? false;
    for (const warning of await unmatchedRows(selection, source, isMasked)) run.warn(warning);
    const audit = await auditLinks(selection, compiled.settings.tolerateDangling, { source, scratch, context: run });
    // A run that stops at an outside parent is just when one asks `why` of it.
    if (compiled.walk.outside.fails && audit.outsideParents.size > 0 && !traced) {
      throw await this.outsideParentsError({ selection, audit });
    }
    await compiled.masking?.prepare(source, scratch);
    return { selection, audit };
  }

  /** Returns the chosen rows as lazy streams. */
  read({ selection, audit }: Walked): Extraction {
    const extraction = this.extract({ selection, audit });
    for (const { table } of extraction.tables) this.readAhead(tableSelectionOf(selection, table));
    return extraction;
  }

  /** Applies the config's `mask` rules to the streams. */
  mask(extraction: Extraction): Extraction {
    return this.compiled.masking?.apply(extraction) ?? extraction;
  }

  /** Also finds the constraints that masked values break. That reads the tables that have such constraints at once. */
  async maskAndTest(unmasked: Extraction): Promise<Extraction> {
    const { compiled } = this;
    const { masking } = compiled;
    if (!masking) return unmasked;
    const { testMasks } = await import('./test-masks.js');
    return testMasks(this.mask(unmasked), { compiled, masking, unmasked, source: this.options.source }, this.run);
  }

  private extract({ selection, audit }: Walked): Extraction {
    const { reader, flags } = this;
    const { source, ordered, nesting = false } = this.options;
    return extract(selection, audit, { source, reader, ordered, nesting, flags });
  }

  /** Implements `outside_parents: "fail"`. */
  private async outsideParentsError(walked: Walked): Promise<DataError> {
    const { compiled, run } = this;
    const { source } = this.options;
    const name = rowNamer({ ...walked, compiled, source, extraction: this.extract(walked) }, describeRow);
    const lines = ['outside_parents is "fail", and links that cannot be NULL need rows that belong to no root:'];
    for (const { link, rowId } of await sampleOutsideParents(walked.selection, { source, scratch: run.scratch })) {
      lines.push(`  ${describeLink(link)} needs ${await name({ table: link.parent, rowId })}`);
    }
    lines.push(
      'Add their roots to the targets, keep out the rows that need them with upstream_filters or owners, ' +
        'or set outside_parents to "null". subset why shows how such a row came.',
    );
    return new DataError(lines.join('\n'));
  }

  private readAhead(table: TableSelection): void {
    if (this.options.eager) this.reader.start(table);
  }
}

/**
 * Walks, reads and masks in one call, for a command that does not go through `runPipeline`. With `testsMasks`, it warns
 * of the constraints that masked values break.
 */
export async function walkSource(
  compiled: Compiled,
  source: Source,
  options: WalkSourceOptions & { testsMasks?: boolean },
  run: Run,
): Promise<Walked & { extraction: Extraction }> {
  const stages = new SourceWalk(compiled, { source, ...options }, run);
  const walked = await stages.walk();
  const unmasked = stages.read(walked);
  const extraction = options.testsMasks ? await stages.maskAndTest(unmasked) : stages.mask(unmasked);
  for (const { message } of extraction.breaches ?? []) run.warn(message);
  return { ...walked, extraction };
}
