import { ENGINES, memoryWithin, timeWithin } from '../goals.js';
import { dumpMeasurer, openSource, sampleBesideFloor } from '../measurements.js';
import { sampleInTurns } from '../sampling.js';
import { fiftyPercent, fivePercent } from '../workloads/shop-slices.js';

function dumpSpeed(command) {
  const run = async (session, engine) => {
    const source = await openSource(session, engine, fivePercent);
    const { floor, measured } = await sampleBesideFloor(session, engine, fivePercent, {
      measured: dumpMeasurer(session, source, command),
    });
    const goal = (limit) => [timeWithin(limit, measured, floor, 'floor')];
    return { measured, floor, must: goal(3), aim: goal(2) };
  };
  return { name: command, engines: ENGINES, run };
}

function dumpMemory(command) {
  const run = async (session, engine) => {
    const source = await openSource(session, engine, fiftyPercent);
    const jobs = { measured: dumpMeasurer(session, source, command) };
    const { measured } = await sampleInTurns(jobs, session.options.runs ?? 1);
    return { measured, must: [memoryWithin(300, measured)] };
  };
  return { name: `fifty-${command}`, engines: ENGINES, run };
}

export const dumpCases = [
  dumpSpeed('dumpsql'),
  dumpSpeed('dumpjson'),
  dumpMemory('dumpjson'),
  // Checking this one means loading it, which takes minutes.
  { ...dumpMemory('dumpsql'), onRequest: true },
];
