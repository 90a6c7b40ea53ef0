export const GROWTH = 10;

function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/**
 * The median time and the highest peak memory of each job, by its name. The jobs take turns, so that a slow spell of
 * the machine falls on both sides of a ratio.
 */
export async function sampleInTurns(jobs, runs = 5) {
  const entries = Object.entries(jobs).map(([name, runOnce]) => ({ name, runOnce, samples: [] }));
  for (let round = 0; round < runs; round++) {
    for (const { runOnce, samples } of entries) samples.push(await runOnce());
  }
  const summarize = (samples) => ({
    rows: samples[0].rows,
    seconds: median(samples.map(({ seconds }) => seconds)),
    megabytes: Math.max(...samples.map(({ megabytes }) => megabytes)),
    runs,
  });
  return Object.fromEntries(entries.map(({ name, samples }) => [name, summarize(samples)]));
}

/**
 * A job beside a tenth of it. A long run takes in the machine's slow spells, which a median of short runs would leave
 * out. So each round has one long run amid ten short ones, and takes their mean. The round with the median ratio counts.
 */
export async function sampleGrowth(runSmall, runLarge, rounds = 1) {
  const results = [];
  for (let round = 0; round < rounds; round++) {
    const smalls = [];
    while (smalls.length < GROWTH / 2) smalls.push(await runSmall());
    const large = await runLarge();
    while (smalls.length < GROWTH) smalls.push(await runSmall());
    const seconds = smalls.reduce((sum, small) => sum + small.seconds, 0) / GROWTH;
    results.push({ large, small: { ...smalls[0], seconds } });
  }
  const ratioOf = ({ large, small }) => large.seconds / small.seconds;
  const { large, small } = results.toSorted((a, b) => ratioOf(a) - ratioOf(b))[rounds >> 1];
  const megabytes = Math.max(...results.map((result) => result.large.megabytes));
  return { small, measured: { ...large, megabytes, runs: rounds } };
}
