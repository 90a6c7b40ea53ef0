// The 5% case on servers that the benchmark cannot count on having, so these cases run only when named.
import { OTHER_MYSQL_PROGRAMS } from '../../test/support/mysql-flavour.js';
import { timeWithin } from '../goals.js';
import { measureLoad, openSource, sampleBesideFloor } from '../measurements.js';
import { openCitusShop } from '../workloads/citus-shop.js';
import { fivePercent } from '../workloads/shop-slices.js';

async function onMysql(session) {
  if (OTHER_MYSQL_PROGRAMS.isMariadb)
    throw new Error("SUBSET_TEST_OTHER_MYSQL_PATH must name MySQL's folder of programs");
  const source = await openSource(session, 'other-mysql', fivePercent);
  const { floor, measured } = await sampleBesideFloor(session, 'other-mysql', fivePercent, {
    measured: () => measureLoad(session, source),
  });
  const goal = (limit) => [timeWithin(limit, measured, floor, 'floor')];
  return { measured, floor, must: goal(1.5), aim: goal(1.2) };
}

async function fromCitus(session) {
  const plain = await openSource(session, 'postgres', fivePercent);
  const { url, config } = await openCitusShop(session);
  const { floor, measured } = await sampleBesideFloor(session, 'postgres', fivePercent, {
    measured: () => measureLoad(session, { ...plain, url }, { config }),
  });
  return { measured, floor, note: `${(measured.seconds / floor.seconds).toFixed(2)} × PostgreSQL's floor` };
}

export const otherServerCases = [
  { name: 'five-on-mysql', engines: ['mysql'], onRequest: true, run: onMysql },
  { name: 'five-from-citus', engines: ['postgres'], onRequest: true, run: fromCitus },
];
