const MOST_RUNS = 5;
const SECONDS_PER_MEASUREMENT = 4;

function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/**
 * The median time and the highest peak memory of several runs. Without `runs`, short jobs repeat more often than
 * long ones, which keeps the whole benchmark to minutes.
 */
export async function sample(runOnce, { runs, fewestRuns = 1 }) {
  const samples = [];
  const spent = () => samples.reduce((sum, { seconds }) => sum + seconds, 0);
  const enough = () =>
    runs
      ? samples.length >= runs
      : samples.length >= MOST_RUNS || (samples.length >= fewestRuns && spent() >= SECONDS_PER_MEASUREMENT);
  while (!enough()) samples.push(await runOnce());
  return {
    seconds: median(samples.map(({ seconds }) => seconds)),
    megabytes: Math.max(...samples.map(({ megabytes }) => megabytes)),
    runs: samples.length,
  };
}

/**
 * A job beside a tenth of it. A long run takes in the machine's slow spells, which a median of short runs would leave
 * out. So each round has one long run amid ten short ones, and takes their mean. The round with the median ratio counts.
 */
export async function sampleGrowth(runSmall, runLarge, { growth, rounds }) {
  const results = [];
  for (let round = 0; round < rounds; round++) {
    const smalls = [];
    while (smalls.length < growth / 2) smalls.push(await runSmall());
    const large = await runLarge();
    while (smalls.length < growth) smalls.push(await runSmall());
    const seconds = smalls.reduce((sum, small) => sum + small.seconds, 0) / growth;
    results.push({ large, small: { ...smalls[0], seconds } });
  }
  const ratioOf = ({ large, small }) => large.seconds / small.seconds;
  const { large, small } = results.toSorted((a, b) => ratioOf(a) - ratioOf(b))[rounds >> 1];
  const megabytes = Math.max(...results.map((result) => result.large.megabytes));
  return { small, measured: { ...large, megabytes, runs: rounds } };
}
