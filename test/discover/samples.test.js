import { SAMPLED_VALUE_LENGTH, valuesOf } from '../../dist/discover/samples.js';
import { createDatabase } from '../support/databases.js';
import { testEngines } from '../support/engines.js';
import { withSamples } from './with-samples.js';

const DIGITS = `CREATE TABLE digits (d INT); INSERT INTO digits VALUES ${[...'0123456789'].map((digit) => `(${digit})`)};`;
const BELOW_1000 = '(SELECT a.d * 100 + b.d * 10 + c.d AS n FROM digits a, digits b, digits c) numbers';
const BELOW_5000 = `(SELECT d * 1000 + n AS n FROM digits, ${BELOW_1000} WHERE d < 5) more`;

/** Returns each table's sample by its name, with the values of its column `n`. */
function sampleAll(database) {
  return withSamples(database, async (samples) => {
    const all = await Promise.all(samples.source.schema.tables.map((table) => samples.of(table)));
    const numbersOf = (sample) => valuesOf(sample, sample.table.columns[0]).map(Number);
    return Object.fromEntries(all.map((sample) => [sample.table.name, { ...sample, numbers: numbersOf(sample) }]));
  });
}

testEngines('a sample is a whole small table, or rows from all over a larger one', async (t, engine) => {
  const database = await createDatabase(
    t,
    engine,
    `${DIGITS}
    CREATE TABLE numbered (n INT PRIMARY KEY); INSERT INTO numbered SELECT n FROM ${BELOW_5000};
    CREATE TABLE named (n VARCHAR(9) PRIMARY KEY); INSERT INTO named SELECT n + 10000 FROM numbered ORDER BY n;
    CREATE TABLE gaps (n BIGINT PRIMARY KEY); INSERT INTO gaps SELECT n FROM numbered;
    INSERT INTO gaps VALUES (9223372036854775807), (-9223372036854775807);
    CREATE TABLE vacant (n INT);`,
  );
  const { digits, numbered, named, gaps, vacant } = await sampleAll(database);

  t.deepEqual([digits.whole, digits.rows.length, vacant.whole, vacant.rows.length], [true, 10, true, 0]);
  t.deepEqual([numbered.whole, new Set(numbered.numbers).size], [false, 1000]);
  t.is(new Set(numbered.numbers.map((n) => Math.floor(n / 250))).size, 20);
  t.true(named.numbers.some((n) => n < 12_500) && named.numbers.some((n) => n > 12_500));
  for (const { rows } of [named, gaps]) t.true(rows.length >= 250 && rows.length <= 1000);
});

testEngines('a sample cuts long values, and leaves rows out where they are wide', async (t, engine) => {
  const long = engine === 'sqlite' ? "replace(hex(zeroblob(20000)), '00', 'é')" : "repeat('é', 20000)";
  const database = await createDatabase(
    t,
    engine,
    `${DIGITS} CREATE TABLE wide (n INT PRIMARY KEY, body TEXT);
    INSERT INTO wide SELECT n, ${long} FROM ${BELOW_1000} WHERE n < 200;`,
  );
  const { wide } = await sampleAll(database);
  t.deepEqual([wide.whole, wide.rows.length], [false, 100]);
  t.true(wide.rows.every(([, body]) => body === 'é'.repeat(SAMPLED_VALUE_LENGTH)));
});
