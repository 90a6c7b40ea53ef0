import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, parse, resolve } from 'node:path';
import type { JobFlags } from '../config/job-flags.js';
import { clientOf } from '../engines/index.js';
import { databaseSetting } from '../explain/starter/database-setting.js';
import { describeStarter } from '../explain/starter/describe-starter.js';
import type { Starter } from '../explain/starter/starter.js';
import { starterText } from '../explain/starter/starter-text.js';
import { type Output, writeOutput } from '../files/output.js';
import { type Endpoint, isFileEndpoint } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';
import { jobFrom } from '../pipeline/job.js';
import { openSource } from '../pipeline/open-source.js';
import { proposeRows, type RowWishes } from '../pipeline/propose-rows.js';
import type { Run } from '../pipeline/run.js';

type InitFlags = JobFlags & RowWishes;

/** A config of this name needs no `--config`. One that goes to a stream is written as if it had this name. */
const USUAL_FILE = 'config.json';

/** Names a new file for the destination, after the source. */
function unusedFileName(source: Endpoint, folder: string): string {
  const database = isFileEndpoint(source) ? parse(source.path).name : source.database;
  const stem = database.replace(/[^\w-]+/g, '_');
  let name = `${stem}-subset.db`;
  for (let number = 2; existsSync(join(folder, name)); number++) name = `${stem}-subset-${number}.db`;
  return name;
}

/** Opens the source, and proposes a config for it and for the destination. */
async function propose(flags: InitFlags, folder: string, run: Run): Promise<Starter> {
  const { source, destination } = flags;
  if (source === undefined) throw new ConfigError('--source: is missing. Give a database URL, or a SQLite file.');
  const job = await jobFrom({ content: {}, folder: process.cwd() }, { source, destination }, run);
  const target = job.destination();
  // An error from the source may quote a sampled value.
  run.redact = true;
  const opened = await openSource(job, run);
  if (opened.schema.tables.length === 0) throw new ConfigError('--source: has no tables.');
  return {
    source: databaseSetting(job.source(), { given: source, folder, clientOf }),
    destination: target
      ? databaseSetting(target, { given: destination ?? '', folder, clientOf })
      : { text: unusedFileName(job.source(), folder) },
    ownDestination: !target,
    ...(await proposeRows(opened, job.rows, flags, run)),
  };
}

function warnOfGaps(starter: Starter, run: Run): void {
  for (const name of starter.unmaskable) run.warn(`${name} looks personal, but no rule fits it, so it is not masked.`);
  for (const side of ['source', 'destination'] as const) {
    if (starter[side].advice) run.warn(`The ${side}'s password is not written. ${starter[side].advice}`);
  }
}

async function composeConfig(flags: InitFlags, file: string, run: Run): Promise<{ starter: Starter; text: string }> {
  const starter = await propose(flags, dirname(resolve(file)), run);
  const text = starterText(starter, file);
  warnOfGaps(starter, run);
  return { starter, text };
}

function nextSteps({ destination }: Starter, file: string): string {
  const command = file === USUAL_FILE ? 'subset' : `subset -c ${file}`;
  return `Wrote ${file}. "${command} plan" shows what it takes, and "${command}" copies that to ${destination.text}.`;
}

/** Writes a config that runs as it is. It never overwrites a file. */
export async function writeStarter(flags: InitFlags, output: Output, run: Run): Promise<void> {
  if (typeof output !== 'string') {
    const { starter, text } = await composeConfig(flags, USUAL_FILE, run);
    await writeOutput(output, [text], run.signal);
    run.notice(describeStarter(starter).join('\n'));
    return;
  }
  if (existsSync(output)) {
    throw new ConfigError(`${output} already exists, and init never overwrites. Name another file with -o.`);
  }
  run.files.claim(output, '-o');
  const { starter, text } = await composeConfig(flags, output, run);
  await mkdir(dirname(resolve(output)), { recursive: true });
  await writeFile(output, text, { flag: 'wx' });
  run.notice([nextSteps(starter, output), ...describeStarter(starter)].join('\n'));
}
