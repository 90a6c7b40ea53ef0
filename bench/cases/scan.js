import { ENGINES, memoryWithin, timeWithin } from '../goals.js';
import { dumpMeasurer, measureScan, openSource } from '../measurements.js';
import { sampleInTurns } from '../sampling.js';
import { fiftyPercent, fivePercent } from '../workloads/shop-slices.js';

/** Five tables are masked, the largest among them. `customers.email` is left for the scan to find. */
const MASKS = {
  mask: {
    'customers.full_name': 'name',
    'addresses.street': 'address',
    'payments.reference': 'hash',
    'reviews.body': 'redact',
    'events.payload': { rule: 'json', paths: { '$.trace': 'hash' } },
  },
  mask_secret: 'a secret for the benchmark alone',
};

function scanCase(name, slice, defaultRuns) {
  const run = async (session, engine) => {
    const plain = await openSource(session, engine, slice);
    const source = { ...plain, config: { ...plain.config, ...MASKS } };
    const wanted = { table: 'customers', column: 'email', rows: source.expected.customers };
    const jobs = {
      dump: dumpMeasurer(session, source, 'dumpjson'),
      measured: () => measureScan(session, source, wanted),
    };
    const { dump, measured } = await sampleInTurns(jobs, session.options.runs ?? defaultRuns);
    return { measured, must: [timeWithin(3, measured, dump, 'dumpjson'), memoryWithin(300, measured)] };
  };
  return { name, engines: ENGINES, run };
}

export const scanCases = [
  scanCase('scan', fivePercent, 5),
  { ...scanCase('fifty-scan', fiftyPercent, 1), onRequest: true },
];
