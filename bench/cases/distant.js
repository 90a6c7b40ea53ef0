import { startDelayingProxy } from '../delaying-proxy.js';
import { measureLoad, openSource } from '../measurements.js';
import { fivePercent } from '../workloads/shop-slices.js';
import { measureGrowth } from './shapes.js';

export const ROUND_TRIP_MS = 20;
const FEWEST_ROWS_PER_ROUND_TRIP = 500;

async function measureThroughProxy(session, source) {
  const proxy = await startDelayingProxy(source.url, ROUND_TRIP_MS);
  try {
    const measured = await measureLoad(session, { ...source, url: proxy.url });
    return { ...measured, roundTrips: proxy.roundTrips };
  } finally {
    proxy.stop();
  }
}

async function run(session, engine) {
  const growth = await measureGrowth(session, async (scale) =>
    measureThroughProxy(session, await openSource(session, engine, fivePercent, scale)),
  );
  const { small, measured } = growth;
  // Both sizes have the same tables, so whatever the larger one adds is due to its rows.
  const allowed = small.roundTrips + Math.floor((measured.rows - small.rows) / FEWEST_ROWS_PER_ROUND_TRIP);
  const batched = { met: measured.roundTrips <= allowed, text: `${measured.roundTrips} round trips (≤ ${allowed})` };
  return { measured, must: [...growth.must, batched], note: `${growth.note}, ${small.roundTrips} round trips` };
}

export const distantCase = { name: 'distant', engines: ['postgres', 'mysql'], run };
