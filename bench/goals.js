/*
 * A case is `{name, engines, run(session, engineName)}`; one marked `onRequest` runs only when named.
 * `run` throws on a wrong result, and otherwise gives `{measured, floor, must, aim, note}`.
 * `must` and `aim` are lists of the goals below.
 */

export const ENGINES = ['postgres', 'mysql', 'sqlite'];

/** `measured` takes at most `limit` times as long as `baseline`. */
export function timeWithin(limit, measured, baseline, baselineName) {
  const ratio = measured.seconds / baseline.seconds;
  return { met: ratio <= limit, text: `${ratio.toFixed(2)} × ${baselineName} (≤ ${limit})` };
}

export function secondsWithin(limit, { seconds }) {
  return { met: seconds <= limit, text: `≤ ${limit} s` };
}

export function memoryWithin(limit, { megabytes }) {
  return { met: megabytes <= limit, text: `≤ ${limit} MB` };
}
