import { rowsOf } from '../codec/copy-text.js';
import { keepColumns } from '../codec/row-batches.js';
import { DataError } from '../model/errors.js';
import type { DirectCopy, TableData } from '../model/extraction.js';
import type { MaskRule } from '../model/job.js';
import { namedRulesIn, singleRulesOf } from '../model/mask-rule.js';
import { type Batch, isDirectlyCopied, type Row } from '../model/values.js';
import { Scratch } from '../spill/scratch.js';
import { addTo, type Tally } from '../util/tally.js';
import { CollisionWatch } from './collision-watch.js';
import type { MaskPlan } from './mask-plan.js';
import { RowMasker } from './row-masker.js';
import { changesParts } from './rules/masker-builder.js';

/** Says how to keep values apart under a column's rule. */
function collisionAdvice(rule: MaskRule): string {
  const rules = namedRulesIn(rule);
  if (rules.some(({ rule: name }) => name === 'template')) {
    return 'Add a unique column such as {id} to the template, in a form that no row keeps as its real value.';
  }
  if (rules.some(({ by }) => by !== undefined)) return 'Leave "by" out, as different shifts can make two dates meet.';
  if (rules.some(({ ignore_case }) => ignore_case)) return 'Leave "ignore_case" out, as this column tells case apart.';
  if (singleRulesOf(rule).some(changesParts)) return 'Use hash, or leave in what tells the values apart.';
  return 'Use hash, or another mask_secret; a function must give different results for different values.';
}

function collisionError({ table }: TableData, { columns }: CollisionWatch, plan: MaskPlan): DataError {
  const names = columns.map(({ name }) => `${table.id}.${name}`).join(', ');
  const advice = new Set(columns.flatMap((column) => plan.columns.get(column)?.rule ?? []).map(collisionAdvice));
  return new DataError(
    `Cannot mask ${names}: two rows that must stay unique got the same value. ${[...advice].join(' ')}`,
  );
}

/** Returns the offer of a direct copy with the masks added, or undefined if they need whole rows. */
function withMasks(directCopy: DirectCopy, masker: RowMasker): DirectCopy | undefined {
  const changes = masker.valueChanges();
  if (!changes) return undefined;
  return async (file, select) => {
    const copied = await directCopy(file, select, changes);
    // The rows now come the ordinary way, and are counted then.
    if (copied === undefined) masker.takeCounts();
    return copied;
  };
}

async function* maskedBatches(
  data: TableData,
  { plan, tally }: { plan: MaskPlan; tally: Tally },
  directCopy?: DirectCopy,
): AsyncGenerator<Batch> {
  const masker = new RowMasker(data, plan);
  const scratch = new Scratch();
  const watches = (plan.uniqueKeys.get(data.table) ?? [])
    .filter(({ columns }) => columns.some((column) => plan.columns.get(column)?.mayCollide))
    .filter(({ columns }) => columns.every((column) => data.columns.includes(column)))
    .map((key) => new CollisionWatch(key, data, scratch));
  const mask = (real: Row): Row => {
    const masked = masker.mask(real);
    for (const watch of watches) if (watch.collides(real, masked)) throw collisionError(data, watch, plan);
    return masked;
  };
  try {
    const offer = directCopy && watches.length === 0 ? withMasks(directCopy, masker) : undefined;
    for await (const batch of data.batches(offer)) {
      const masked = isDirectlyCopied(batch) ? batch : rowsOf(batch, data.columns).map(mask);
      for (const [column, count] of masker.takeCounts()) addTo(tally, data.table.id, column, count);
      yield masked;
    }
  } finally {
    scratch.close();
  }
}

/** Returns the table with its rows masked. A table in which nothing changes is handed on as it is, so that its batches are never parsed. */
export function maskTable(data: TableData, plan: MaskPlan, tally: Tally): TableData {
  const changes = data.flags.length > 0 || data.columns.some((column) => plan.columns.has(column));
  const batches: TableData['batches'] = (directCopy) => maskedBatches(data, { plan, tally }, directCopy);
  const masked = changes ? { ...data, flags: [], batches } : data;
  return keepColumns(masked, (column) => !plan.leftOut.has(column));
}
