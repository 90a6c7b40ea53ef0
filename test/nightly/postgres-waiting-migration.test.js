import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { requireBinary } from '../support/binaries.js';
import { subset, wholeTables } from '../support/cli.js';
import { createDatabase, createDestination } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { temporaryFolder } from '../support/process.js';

const IS_WAITING = "SELECT 1 FROM pg_locks WHERE relation = 'items'::regclass AND NOT granted";

/** Returns a folder with a pg_dump whose first run starts only once a migration is queued behind the run's lock. */
function latePgDump(t, source, migration) {
  const folder = temporaryFolder(t);
  const psql = `"${requireBinary('psql')}" -XAtq "${source.url}"`;
  const script = `#!/bin/sh
if mkdir "${folder}/migrated" 2>/dev/null; then
  PGOPTIONS= ${psql} -c "${migration}" >/dev/null 2>&1 </dev/null &
  for try in $(seq 100); do
    [ -n "$(${psql} -c "${IS_WAITING}")" ] && break
    sleep 0.1
  done
fi
exec "${requireBinary('pg_dump')}" "$@"
`;
  writeFileSync(join(folder, 'pg_dump'), script, { mode: 0o700 });
  return folder;
}

testWith(['postgres'], "postgres: a migration between the run's lock and pg_dump's makes it read anew", async (t) => {
  const source = await createDatabase(
    t,
    'postgres',
    'CREATE TABLE items (id int PRIMARY KEY); INSERT INTO items VALUES (1)',
  );
  const destination = await createDestination(t, 'postgres');
  const env = { POSTGRES_PATH: latePgDump(t, source, 'ALTER TABLE items ADD size int; UPDATE items SET size = 7') };
  const { stderr } = await subset(t, { source, destination, ...wholeTables('items') }, [], { env });
  t.regex(stderr, /lets it finish, and reads the source anew/);
  t.deepEqual(await destination.rows('SELECT id, size FROM items'), [['1', '7']]);
});
