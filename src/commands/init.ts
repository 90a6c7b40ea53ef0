import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, parse, resolve } from 'node:path';
import type { JobFlags } from '../config/job-flags.js';
import { proposeMasks } from '../discover/personal/propose-masks.js';
import { Samples } from '../discover/samples.js';
import { clientOf, loadEngine } from '../engines/index.js';
import { chooseLookups, choosePercent, chooseRoot } from '../explain/starter/choose-tables.js';
import { databaseSetting } from '../explain/starter/database-setting.js';
import { type Starter, starterText } from '../explain/starter/starter-text.js';
import { counted } from '../explain/words.js';
import { type Output, writeOutput } from '../files/output.js';
import { type Endpoint, isFileEndpoint } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';
import { linksOf } from '../model/link.js';
import { compile } from '../pipeline/compile.js';
import { jobFrom } from '../pipeline/job.js';
import { openSource } from '../pipeline/open-source.js';
import { Run } from '../pipeline/run.js';
import { inferLinks } from '../reflect/infer-links.js';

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

/** Reads the source's schema, and chooses a root, lookup tables and masks. */
async function propose({ source, destination }: JobFlags, folder: string, run: Run): Promise<Starter> {
  if (source === undefined) throw new ConfigError('--source: is missing. Give a database URL, or a SQLite file.');
  const job = await jobFrom({ content: {}, folder: process.cwd() }, { source, destination }, run);
  const target = job.destination();
  const opened = await openSource(job, run);
  const { schema } = opened;
  const { tables, foreignKeys } = schema;
  if (tables.length === 0) throw new ConfigError('--source: has no tables.');
  const { walk } = await compile(job.rows, schema, run);

  const suggestedLinks = inferLinks(schema, foreignKeys);
  const links = [...walk.graph.links, ...linksOf(tables, suggestedLinks)];
  const root = chooseRoot(tables, links);
  const { quoter } = await loadEngine(schema.engine);
  const { masks, unmaskable } = await proposeMasks({ samples: new Samples(opened), quoter, walk, quiet: new Run() });
  return {
    source: databaseSetting(job.source(), { given: source, folder, clientOf }),
    destination: target
      ? databaseSetting(target, { given: destination ?? '', folder, clientOf })
      : { text: unusedFileName(job.source(), folder) },
    ownDestination: !target,
    root,
    percent: choosePercent(root),
    lookups: chooseLookups(tables, links, root),
    suggestedLinks,
    masks,
    unmaskable,
  };
}

function warnOfGaps(starter: Starter, run: Run): void {
  for (const name of starter.unmaskable) run.warn(`${name} looks personal, but no rule fits it, so it is not masked.`);
  for (const side of ['source', 'destination'] as const) {
    if (starter[side].advice) run.warn(`The ${side}'s password is not written. ${starter[side].advice}`);
  }
}

async function composeConfig(flags: JobFlags, file: string, run: Run): Promise<{ starter: Starter; text: string }> {
  const starter = await propose(flags, dirname(resolve(file)), run);
  const text = starterText(starter, file);
  warnOfGaps(starter, run);
  return { starter, text };
}

function describeStarter({ percent, root, lookups, masks, destination }: Starter, file: string): string {
  const command = file === USUAL_FILE ? 'subset' : `subset -c ${file}`;
  return (
    `Wrote ${file}: ${percent}% of ${root.id}, ${counted(lookups.length, 'lookup table')}, ${counted(masks.length, 'masked column')}.\n` +
    `"${command} plan" shows what it takes, and "${command}" copies that to ${destination.text}.`
  );
}

/** Writes a config that runs as it is. It never overwrites a file. */
export async function writeStarter(flags: JobFlags, output: Output, run: Run): Promise<void> {
  if (typeof output !== 'string') {
    const { text } = await composeConfig(flags, USUAL_FILE, run);
    await writeOutput(output, [text], run.signal);
    return;
  }
  if (existsSync(output)) {
    throw new ConfigError(`${output} already exists, and init never overwrites. Name another file with -o.`);
  }
  run.files.claim(output, '-o');
  const { starter, text } = await composeConfig(flags, output, run);
  await mkdir(dirname(resolve(output)), { recursive: true });
  await writeFile(output, text, { flag: 'wx' });
  run.notice(describeStarter(starter, output));
}
