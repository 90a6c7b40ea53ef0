import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, parse, resolve } from 'node:path';
import type { JobFlags } from '../config/flags.js';
import { personalColumns } from '../explain/personal.js';
import { addressFor } from '../explain/starter/address.js';
import { chooseLookups, choosePercent, chooseRoot } from '../explain/starter/choices.js';
import { acceptedMasks, entryOf, type MaskEntry } from '../explain/starter/masks.js';
import { type Starter, starterText } from '../explain/starter/text.js';
import { counted } from '../explain/words.js';
import { type Output, writeOutput } from '../files/output.js';
import { planMasking } from '../mask/index.js';
import type { Endpoint } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';
import { linksOf } from '../model/link.js';
import type { Walk } from '../model/walk.js';
import { compile } from '../pipeline/compile.js';
import { jobFrom } from '../pipeline/job.js';
import { openSource } from '../pipeline/open-source.js';
import { Run } from '../pipeline/run.js';
import { inferLinks } from '../reflect/infer.js';
import { NameResolver } from '../reflect/name-resolver.js';

/** Asks the mask stage itself, in a run whose remarks nobody hears. */
async function acceptsMasks(entries: MaskEntry[], walk: Walk): Promise<boolean> {
  const names = new NameResolver(walk.graph.schema, () => undefined);
  await planMasking({ rules: entries.map(([name, rule]) => [name, { rule }]), strict: false }, walk, names, new Run());
  return names.mistakes.length === 0;
}

function unusedFileName(source: Endpoint, folder: string): string {
  const stem = (source.engine === 'sqlite' ? parse(source.path).name : source.database).replace(/[^\w-]+/g, '_');
  let name = `${stem}-subset.db`;
  for (let number = 2; existsSync(join(folder, name)); number++) name = `${stem}-subset-${number}.db`;
  return name;
}

async function propose({ source, destination }: JobFlags, folder: string, run: Run): Promise<Starter> {
  if (source === undefined) throw new ConfigError('--source: is missing. Give a database URL, or a SQLite file.');
  const job = await jobFrom({ content: {}, folder: process.cwd() }, { source, destination }, run);
  const target = job.destination();
  const { schema } = await openSource(job, run);
  const { tables, foreignKeys } = schema;
  if (tables.length === 0) throw new ConfigError('--source: has no tables.');
  const { walk } = await compile(job.rows, schema, run);

  const suggestedLinks = inferLinks(schema, foreignKeys);
  const links = [...walk.graph.links, ...linksOf(tables, suggestedLinks)];
  const root = chooseRoot(tables, links);
  const wanted = tables.flatMap(personalColumns).map(entryOf);
  const masks = await acceptedMasks(wanted, (entries) => acceptsMasks(entries, walk));
  const masked = new Map(masks);
  return {
    source: addressFor(job.source(), source, folder),
    destination: target
      ? addressFor(target, destination ?? '', folder)
      : { text: unusedFileName(job.source(), folder) },
    ownDestination: !target,
    root,
    percent: choosePercent(root),
    lookups: chooseLookups(tables, links, root),
    suggestedLinks,
    masks,
    unmaskable: wanted.flatMap(([name]) => (masked.has(name) ? [] : name)),
  };
}

/** Writes a config that runs as it is, and never over a file. */
export async function writeStarter(flags: JobFlags, output: Output, run: Run): Promise<void> {
  const file = typeof output === 'string' ? output : 'config.json';
  if (file === output && existsSync(file)) {
    throw new ConfigError(`${file} already exists, and init never overwrites. Name another file with -o.`);
  }
  if (file === output) run.files.claim(file, '-o');
  const folder = dirname(resolve(file));
  const starter = await propose(flags, folder, run);
  const text = starterText(starter, file);
  for (const name of starter.unmaskable) run.warn(`${name} looks personal, but no rule fits it, so it is not masked.`);
  for (const side of ['source', 'destination'] as const) {
    if (starter[side].advice) run.warn(`The ${side}'s password is not written. ${starter[side].advice}`);
  }
  if (file !== output) return void (await writeOutput(output, [text], run.signal));

  await mkdir(folder, { recursive: true });
  await writeFile(file, text, { flag: 'wx' });
  const { percent, root, lookups, masks, destination } = starter;
  const command = file === 'config.json' ? 'subset' : `subset -c ${file}`;
  run.notice(
    `Wrote ${file}: ${percent}% of ${root.id}, ${counted(lookups.length, 'lookup table')}, ${counted(masks.length, 'masked column')}.\n` +
      `"${command} plan" shows what it takes, and "${command}" copies that to ${destination.text}.`,
  );
}
