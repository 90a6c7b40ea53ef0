import { trySubset } from '../support/cli.js';

/** The findings of `scan`, by `table.column`. The exit status must agree with them. */
export async function scanned(t, config, options) {
  const { status, stdout, stderr } = await trySubset(t, config, ['scan', '--format', 'json'], options);
  t.not(stdout, '', stderr);
  const { version, findings } = JSON.parse(stdout);
  t.deepEqual([version, status], [1, findings.length > 0 ? 1 : 0]);
  return Object.fromEntries(findings.map(({ table, column, ...rest }) => [`${table}.${column}`, rest]));
}

/** The finding for a column that holds real values of the given masked ones. */
export const copies = (rows, rule, ...sources) => ({ kind: 'masked_value', rows, rule, sources });

/** SQL for the numbers from 1 to `count` as the table `numbers (n)`, to put before a SELECT on SQLite. */
export const numbers = (count) =>
  `WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})`;
