import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ENGINES, memoryWithin, timeWithin } from '../goals.js';
import { DESTINATION, measureFloor, measureLoad, openSource, sampleBesideFloor } from '../measurements.js';
import { sampleGrowth } from '../sampling.js';
import { fiftyPercent, fivePercent, oneCustomer } from '../workloads/shop-slices.js';

/** Multiples of the floor. They differ because the engines' own tools differ in speed. */
const FIVE_PERCENT_GOALS = {
  postgres: { must: 1.5, aim: 1.2 },
  mysql: { must: 1.2, aim: 1 },
  sqlite: { must: 0.8, aim: 0.5 },
};

async function five(session, engine) {
  const source = await openSource(session, engine, fivePercent);
  const { floor, measured } = await sampleBesideFloor(session, engine, fivePercent, {
    measured: () => measureLoad(session, source),
  });
  const goals = FIVE_PERCENT_GOALS[engine];
  const must = [timeWithin(goals.must, measured, floor, 'floor'), memoryWithin(200, measured)];
  return { measured, floor, must, aim: [timeWithin(goals.aim, measured, floor, 'floor')] };
}

/** Each order of the shop goes to its customer's own address, so the two rules take the same rows. */
async function owned(session, engine) {
  const source = await openSource(session, engine, fivePercent);
  const { floor, allParents, measured } = await sampleBesideFloor(session, engine, fivePercent, {
    allParents: () => measureLoad(session, source),
    measured: () => measureLoad(session, source, { config: { child_rows: 'owned' } }),
  });
  return { measured, floor, must: [timeWithin(1, measured, allParents, 'all_parents')] };
}

async function fifty(session, engine) {
  const [tenth, source] = [
    await openSource(session, engine, fivePercent),
    await openSource(session, engine, fiftyPercent),
  ];
  const { small, measured } = await sampleGrowth(
    () => measureLoad(session, tenth),
    () => measureLoad(session, source),
    session.options.runs,
  );
  const floor = await measureFloor(session, engine, fiftyPercent);
  const must = [timeWithin(12, measured, small, '5%'), memoryWithin(300, measured)];
  return { measured, floor, must, aim: [timeWithin(10, measured, small, '5%')] };
}

async function customer(session, engine) {
  const tenth = await openSource(session, engine, oneCustomer, session.options.scale / 10);
  const source = await openSource(session, engine, oneCustomer);
  const { floor, small, measured } = await sampleBesideFloor(session, engine, oneCustomer, {
    small: () => measureLoad(session, tenth),
    measured: () => measureLoad(session, source),
  });
  const must = [timeWithin(1.3, measured, small, 'a tenth the source')];
  return { measured, floor, must, aim: [timeWithin(2, measured, floor, 'floor')] };
}

function acrossEngines(from, to, limit) {
  const run = async (session) => {
    const { engine: into } = await session.store(to);
    const source = await openSource(session, from, fivePercent);
    const { floor, measured } = await sampleBesideFloor(session, to, fivePercent, {
      measured: () => measureLoad(session, source, { into }),
    });
    const goal = (times) => [timeWithin(times, measured, floor, 'floor')];
    return { measured, floor, must: goal(limit), aim: goal(2) };
  };
  return { name: `five-to-${to}`, engines: [from], run };
}

/** Files are written aside and renamed, so a rewritten one has a new inode. */
function fileIdentities(folder) {
  const stats = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)));
  return stats
    .filter((entry) => entry.isFile())
    .map(({ ino }) => ino)
    .join();
}

async function cached(session, engine) {
  const source = await openSource(session, engine, fivePercent);
  const cache = join(session.scratch, `cache-${engine}`);
  await measureLoad(session, source, { config: { cache } });
  const entries = fileIdentities(cache);
  const check = () => {
    if (entries === '' || entries !== fileIdentities(cache)) throw new Error('The run missed the cache');
  };
  const { floor, uncached, measured } = await sampleBesideFloor(session, engine, fivePercent, {
    uncached: () => measureLoad(session, source),
    measured: () => measureLoad(session, source, { config: { cache }, check }),
  });
  const must = [timeWithin(1, measured, uncached, 'uncached')];
  return { measured, floor, must, aim: [timeWithin(1, measured, floor, 'floor')] };
}

async function replace(session, engine) {
  const source = await openSource(session, engine, fivePercent);
  // Without this, a run that did nothing would leave the right counts.
  const before = () => source.engine.query(DESTINATION, 'delete from reviews where stars = 1;');
  // Each run replaces what the one before it loaded.
  const { floor, intoEmpty, measured } = await sampleBesideFloor(session, engine, fivePercent, {
    intoEmpty: () => measureLoad(session, source),
    measured: () => measureLoad(session, source, { config: { on_existing: 'replace' }, before }),
  });
  const goal = (limit) => [timeWithin(limit, measured, intoEmpty, 'empty')];
  return { measured, floor, must: goal(1.3), aim: goal(1) };
}

export const shopCases = [
  { name: 'five', engines: ENGINES, run: five },
  acrossEngines('postgres', 'sqlite', 3),
  acrossEngines('mysql', 'postgres', 2.5),
  { name: 'owned', engines: ENGINES, run: owned },
  { name: 'cached', engines: ENGINES, run: cached },
  { name: 'replace', engines: ENGINES, run: replace },
  { name: 'customer', engines: ENGINES, run: customer },
  { name: 'fifty', engines: ENGINES, run: fifty },
];
