import { PostgresDatabase } from './clients/postgres.js';
import { nameDatabase } from './databases.js';
import { URL_VARIABLES } from './needs.js';

/** A fresh database on every node of the Citus cluster. `sql` has run on the coordinator, whose database is returned. */
export async function createCitusDatabase(t, sql) {
  const serverUrl = process.env[URL_VARIABLES.citus];
  const cluster = new PostgresDatabase(serverUrl, new URL(serverUrl).pathname.slice(1));
  const workers = await cluster.rows('SELECT nodename, nodeport FROM pg_dist_node WHERE groupid <> 0');
  const coordinator = nameDatabase(t, 'postgres', { serverUrl });
  const nodes = workers.map(([hostname, port]) => {
    const worker = new PostgresDatabase(Object.assign(new URL(serverUrl), { hostname, port }).href, coordinator.name);
    t.teardown(() => worker.drop());
    return worker;
  });
  for (const node of [...nodes, coordinator]) {
    await node.create();
    await node.run('CREATE EXTENSION citus; CREATE EXTENSION IF NOT EXISTS citus_columnar');
  }
  const { hostname, port } = new URL(serverUrl);
  await coordinator.run(`SELECT citus_set_coordinator_host('${hostname}', ${port || 5432});
    ${workers.map(([name, number]) => `SELECT citus_add_node('${name}', ${number});`).join('\n')}
    SET citus.shard_count = 8; ${sql}`);
  return coordinator;
}
