import { createHash } from 'node:crypto';
import { subset } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';

const IDS = Array.from({ length: 60 }, (_, at) => at + 1);

function isSampled(...parts) {
  return (
    createHash('md5')
      .update([7, ...parts].join(':'))
      .digest()
      .readUInt32BE() <
    0.4 * 2 ** 32
  );
}

// MySQL 9.6 has no MD5(), so there the client takes the sample.
testWith(['mysql'], 'mysql: percent takes the rows that its formula gives, in dumps, plan and why', async (t) => {
  const source = await createDatabase(
    t,
    'mysql',
    `CREATE TABLE ranked (id int PRIMARY KEY); INSERT INTO ranked VALUES ${IDS.map((id) => `(${id})`)};
     CREATE TABLE paired (id int, tag varchar(9) CHARACTER SET latin1, PRIMARY KEY (tag, id));
     INSERT INTO paired SELECT id, 'é' FROM ranked;
     CREATE TABLE keyless (id int, note text); INSERT INTO keyless SELECT a.id, NULL FROM ranked a, ranked b WHERE b.id < 3`,
  );
  const initial_targets = [
    { table: 'ranked', where: 'id > 10', percent: 40, order_by: 'id DESC', limit: 5 },
    { table: 'paired', percent: 40 },
    { table: 'keyless', percent: 40 },
  ];
  const config = { source, seed: 7, initial_targets };
  const expected = {
    ranked: IDS.filter((id) => isSampled(id)).slice(-5),
    paired: IDS.filter((id) => isSampled('é', id)),
    keyless: IDS.filter((id) => isSampled(id, '')).flatMap((id) => [id, id]),
  };
  const dump = JSON.parse((await subset(t, config, ['dumpjson'])).stdout);
  const plan = JSON.parse((await subset(t, config, ['plan', '--format', 'json'])).stdout);
  for (const [table, ids] of Object.entries(expected)) {
    t.deepEqual(
      dump[table].map(({ id }) => id),
      ids,
    );
    t.is(plan.tables[table].rows, ids.length);
  }
  const why = async (id) => (await subset(t, config, ['why', `ranked.id:${id}`])).stdout;
  t.regex(await why(IDS.findLast((id) => !isSampled(id))), /not a root: .*sample/);
  t.regex(await why(IDS.find((id) => id > 10 && isSampled(id))), /outside the limit of 5/);
});
