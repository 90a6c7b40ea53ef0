import { keepColumns, rowBatches } from '../codec/row-batches.js';
import { DataError } from '../model/errors.js';
import type { TableData } from '../model/extraction.js';
import type { Row } from '../model/values.js';
import { Scratch } from '../spill/scratch.js';
import { addTo, type Tally } from '../util/tally.js';
import { CollisionWatch } from './collision-watch.js';
import type { MaskPlan } from './mask-plan.js';
import { RowMasker } from './row-masker.js';

function collisionError({ table }: TableData, { columns }: CollisionWatch): DataError {
  const names = columns.map(({ name }) => `${table.id}.${name}`).join(', ');
  return new DataError(
    `Cannot mask ${names}: two rows that must stay unique got the same value. Use hash, or another mask_secret; ` +
      'a function must give different results for different values.',
  );
}

async function* maskedBatches(data: TableData, plan: MaskPlan, tally: Tally): AsyncGenerator<Row[]> {
  const masker = new RowMasker(data, plan);
  const scratch = new Scratch();
  const watches = (plan.uniqueKeys.get(data.table) ?? [])
    .filter(({ columns }) => columns.some((column) => plan.columns.get(column)?.mayCollide))
    .filter(({ columns }) => columns.every((column) => data.columns.includes(column)))
    .map((key) => new CollisionWatch(key, data, scratch));
  const mask = (real: Row): Row => {
    const masked = masker.mask(real);
    for (const watch of watches) if (watch.collides(real, masked)) throw collisionError(data, watch);
    return masked;
  };
  try {
    for await (const rows of rowBatches(data)) {
      const masked = rows.map(mask);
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
  const masked = changes ? { ...data, flags: [], batches: () => maskedBatches(data, plan, tally) } : data;
  return keepColumns(masked, (column) => !plan.leftOut.has(column));
}
