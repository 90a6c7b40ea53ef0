import { checkNone } from '../checks.js';
import { ENGINES, memoryWithin, timeWithin } from '../goals.js';
import { DESTINATION, measureLoad, openSource } from '../measurements.js';
import { GROWTH, sampleGrowth } from '../sampling.js';
import { chainDown, chainUp, manyTables, unindexedLink } from '../workloads/graph-shapes.js';
import { compositeKeys, textKeys, uuidKeys } from '../workloads/key-shapes.js';
import { BODY_LENGTH, largeRows } from '../workloads/large-rows.js';

/** `measureAt(scale)` makes one run, at a tenth of the size or the full one. Time may grow no faster than the job. */
export async function measureGrowth({ options: { scale, runs } }, measureAt) {
  const { small, measured } = await sampleGrowth(
    () => measureAt(scale / GROWTH),
    () => measureAt(scale),
    runs,
  );
  return {
    small,
    measured,
    must: [timeWithin(GROWTH, measured, small, 'a tenth the job'), memoryWithin(300, measured)],
    note: `a tenth: ${small.seconds.toFixed(2)} s, ${Math.round(small.megabytes)} MB`,
  };
}

function shapeCase(name, slice, faults = {}) {
  const run = (session, engine) =>
    measureGrowth(session, async (scale) => {
      const source = await openSource(session, engine, slice, scale);
      return measureLoad(session, source, { check: () => checkNone(source.engine, DESTINATION, faults) });
    });
  return { name, engines: ENGINES, run };
}

const WRONG_CHAIN = { 'rows of the other chain': 'select count(*) from nodes where id % 2 = 0' };
const CUT_BODIES = {
  'bodies of the wrong length': `select count(*) from documents where length(body) <> ${BODY_LENGTH}`,
};

export const shapeCases = [
  shapeCase('keys-uuid', uuidKeys),
  shapeCase('keys-text', textKeys),
  shapeCase('keys-composite', compositeKeys),
  shapeCase('chain-down', chainDown, WRONG_CHAIN),
  shapeCase('chain-up', chainUp, WRONG_CHAIN),
  shapeCase('unindexed', unindexedLink),
  shapeCase('many-tables', manyTables),
  shapeCase('large-rows', largeRows, CUT_BODIES),
];
