import { setTimeout as sleep } from 'node:timers/promises';
import { checkNone } from '../checks.js';
import { DESTINATION, measureLoad } from '../measurements.js';
import { sampleInTurns } from '../sampling.js';
import { openShardedSource } from '../workloads/sharded.js';

/** One look-up that is not pushed down reads a whole shard, which is half of all rows. */
const LARGEST_SHARE_READ = 0.1;

const TIES_TO_SHARDS = {
  'foreign tables in the copy': 'select count(*) from pg_foreign_table',
  'foreign servers in the copy': 'select count(*) from pg_foreign_server',
};

/** A backend reports its statistics as it exits. */
async function waitForDisconnects(shard) {
  const others =
    "select count(*) from pg_stat_activity where backend_type = 'client backend' and pid <> pg_backend_pid()";
  for (let attempt = 0; attempt < 100; attempt++) {
    if ((await shard.number(shard.homeDatabase, others)) === 0) return;
    await sleep(50);
  }
  throw new Error('A connection to a shard stayed open');
}

/** Running totals from the shards' own statistics. Any write uses up a transaction id, even if rolled back. */
async function shardActivity(shards) {
  const activity = { rowsRead: 0, transactionIds: 0 };
  for (const shard of shards) {
    await waitForDisconnects(shard);
    const ask = (query) => shard.number(shard.homeDatabase, query);
    activity.rowsRead += await ask(
      `select (select sum(seq_tup_read) from pg_stat_user_tables) + (select sum(idx_tup_read) from pg_stat_user_indexes)`,
    );
    activity.transactionIds += await ask('select pg_snapshot_xmax(pg_current_snapshot())');
  }
  return activity;
}

async function run(session) {
  const source = await openShardedSource(session);
  const before = await shardActivity(source.shards);
  const check = () => checkNone(source.engine, DESTINATION, TIES_TO_SHARDS);
  const jobs = { measured: () => measureLoad(session, source, { check }) };
  const { measured } = await sampleInTurns(jobs, session.options.runs);
  const after = await shardActivity(source.shards);
  if (after.transactionIds !== before.transactionIds) throw new Error('The run wrote to a shard');

  const rowsRead = Math.round((after.rowsRead - before.rowsRead) / measured.runs);
  const allowed = Math.round(source.shardedRows * LARGEST_SHARE_READ);
  return {
    measured,
    must: [{ met: rowsRead <= allowed, text: `shards read ${rowsRead} of ${source.shardedRows} rows (≤ ${allowed})` }],
    note: 'no write on a shard; the copy has local tables only',
  };
}

export const shardedCase = { name: 'sharded', engines: ['postgres'], run };
