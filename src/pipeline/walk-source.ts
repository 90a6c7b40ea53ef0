import type { Extraction } from '../model/extraction.js';
import type { Source } from '../model/source.js';
import { extract } from '../subset/read/build-extraction.js';
import { SelectionReader } from '../subset/read/selection-reader.js';
import { type Audit, auditLinks } from '../subset/walk/audit-links.js';
import { type Selection, type TableSelection, tableSelectionOf } from '../subset/walk/selection.js';
import { select } from '../subset/walk/walker.js';
import type { Compiled } from './compile.js';
import type { Run } from './run.js';

export interface WalkSourceOptions {
  /** The rows will be read in key order. */
  ordered: boolean;
  /** Also give what nesting needs: see `NestingData`. */
  nesting?: boolean;
  /** Hold every row's address, to be able to tell how it came. */
  traced?: boolean;
  /** Every table will be read, so reading may start early. */
  eager?: boolean;
}

/** Chooses the rows. The extraction reads and masks them on demand. */
export async function walkSource(
  { walk, settings, masking }: Compiled,
  source: Source,
  { ordered, nesting = false, traced, eager }: WalkSourceOptions,
  run: Run,
): Promise<{ selection: Selection; audit: Audit; extraction: Extraction }> {
  const { scratch, signal } = run;
  run.emit({ type: 'phase', phase: 'walk' });
  const conditionalLinks = masking?.conditionalLinks ?? [];
  const reader = new SelectionReader(source, scratch, walk.graph, conditionalLinks, ordered);
  const onSettled = (chosen: TableSelection): void => (eager ? reader.start(chosen) : undefined);
  const kept = eager ? reader.kept : undefined;
  const selection = await select(walk, { source, scratch, signal, ordered, traced, kept, onSettled });
  const audit = await auditLinks(selection, settings.tolerateDangling, { source, scratch, context: run });
  const clear = extract(selection, audit, { source, reader, ordered, nesting, conditionalLinks });
  for (const { table } of clear.tables) onSettled(tableSelectionOf(selection, table));
  return { selection, audit, extraction: masking ? masking.apply(clear) : clear };
}
