import { subset } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testEngines } from '../support/engines.js';

const ROWS = "(1, 30, 'a'), (2, 10, 'limit 1'), (3, 50, 'b'), (4, 20, 'c'), (5, 40, 'order by')";

/** Each has a target's keys, the ids that it takes, and the engines whose SQL it is, if not all. */
const TARGETS = [
  [{ where: 'id > 1 ORDER BY score DESC LIMIT 2' }, [3, 5]],
  [{ where: 'id = 1 OR id > 3 order by score limit 2 offset 1; ' }, [1, 5]],
  [{ where: '1 = 1 LIMIT 2 -- the first two' }, [1, 2]],
  [{ where: '1 = 1 ORDER BY 2 DESC, id LIMIT 1' }, [3]],
  [{ where: 'id > 3 ORDER BY score' }, [4, 5]],
  [{ where: "note IN ('limit 1', 'order by') /* LIMIT 1 */" }, [2, 5]],
  [{ where: 'score = (SELECT score FROM runner_0 ORDER BY score LIMIT 1)' }, [2]],
  [{ where: '1 = 1 ORDER BY score LIMIT 3', limit: 2 }, [2, 4]],
  [{ where: '1 = 1 ORDER BY score LIMIT 3', order_by: 'score DESC', limit: 1 }, [1]],
  [{ where: '1 = 1 ORDER BY score LIMIT 2', percent: 100 }, [2, 4]],
  [{ where: '1 = 1 ORDER BY score LIMIT 1, 2' }, [1, 4], ['mysql', 'sqlite']],
  [{ where: '1 = 1 ORDER BY score LIMIT (SELECT 1 + 1)' }, [2, 4], ['postgres', 'sqlite']],
  [{ where: '1 = 1 ORDER BY score OFFSET 1 ROW FETCH FIRST 1 ROW ONLY' }, [4], ['postgres']],
  [{ where: '1 = 1 ORDER BY id / 3 FETCH FIRST 1 ROW WITH TIES' }, [1, 2], ['postgres']],
];

testEngines('a where may end in ORDER BY and LIMIT', async (t, engine) => {
  const own = TARGETS.filter(([, , engines]) => engines?.includes(engine) ?? true);
  const tables = own.map(
    (_, at) =>
      `CREATE TABLE runner_${at} (id int PRIMARY KEY, score int, note text); INSERT INTO runner_${at} VALUES ${ROWS};`,
  );
  const source = await createDatabase(t, engine, tables.join('\n'));
  const targets = own.map(([keys], at) => ({ table: `runner_${at}`, ...keys }));
  const rows = JSON.parse((await subset(t, { source, initial_targets: targets }, ['dumpjson'])).stdout);
  for (const [at, [keys, ids]] of own.entries()) {
    t.deepEqual(
      rows[`runner_${at}`].map(({ id }) => id),
      ids,
      JSON.stringify(keys),
    );
  }
});
