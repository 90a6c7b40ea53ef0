import { withApplicationMasks } from '../discover/applications/application-masks.js';
import { findInstallations } from '../discover/applications/find-installations.js';
import { findLinks } from '../discover/links/find-links.js';
import { type MaskProposal, proposeMasks } from '../discover/personal/propose-masks.js';
import { designSubset } from '../discover/roots/design-subset.js';
import { outlineOf } from '../discover/roots/outline.js';
import { reachOf } from '../discover/roots/reach.js';
import { SampleSizer, type Sizing } from '../discover/roots/sample-sizer.js';
import { findStaffLogins } from '../discover/roots/staff-logins.js';
import { Samples } from '../discover/samples.js';
import { suppliedLinkOf } from '../discover/supplied-link-of.js';
import { loadEngine } from '../engines/index.js';
import type { RowProposal } from '../explain/starter/starter.js';
import { formatBytes } from '../explain/words.js';
import { throwIfAny } from '../model/errors.js';
import type { RowSettings } from '../model/job.js';
import type { Schema, Table } from '../model/schema.js';
import type { Source } from '../model/source.js';
import { NameResolver } from '../reflect/name-resolver.js';
import { compile } from './compile.js';
import { Run } from './run.js';

/** These are `--root`, and `--size` in bytes. */
export interface RowWishes {
  root?: string[];
  size?: number;
}

/** A copy that misses `--size` by more than this factor gets a warning. */
const SIZE_TOLERANCE = 1.5;

function namedRoots(names: string[], source: Source, run: Run): Table[] {
  const resolver = new NameResolver(source.schema, (message) => run.warn(message));
  const roots = new Set(names.flatMap((name) => resolver.table(name, '--root') ?? []));
  throwIfAny(resolver.mistakes);
  return [...roots];
}

async function unreadableTables(samples: Samples): Promise<Table[]> {
  const unreadable: Table[] = [];
  for (const table of samples.source.schema.tables) {
    const { rows, whole } = await samples.of(table);
    if (rows.length === 0 && !whole && !(await samples.mayRead([table]))) unreadable.push(table);
  }
  return unreadable;
}

function maskedTables({ tables }: Schema, { masks, unmaskable }: MaskProposal): Set<Table> {
  const named = new Set([...masks.filter(({ rule }) => rule !== 'keep').map(({ column }) => column), ...unmaskable]);
  // A table that has a namesake in another schema is named with its own.
  const isNamed = ({ id, schema }: Table, column: string) =>
    named.has(`${id}.${column}`) || named.has(`${schema}.${id}.${column}`);
  return new Set(tables.filter((table) => table.columns.some(({ name }) => isNamed(table, name))));
}

async function sizeSamples(sizer: SampleSizer, size: number | undefined, run: Run): Promise<Sizing> {
  if (size === undefined) return sizer.usual();
  const sizing = await sizer.nearest(size);
  if (sizing.bytes > size * SIZE_TOLERANCE) {
    run.warn(
      `--size: no percent comes near ${formatBytes(size)}. The whole tables and the fewest roots have about ` +
        `${formatBytes(sizing.bytes)}. "plan" shows which tables are large, and --root can name a finer root.`,
    );
  }
  return sizing;
}

/** Samples the source, and finds its links, masks, roots and the tables that the application needs. */
export async function proposeRows(
  source: Source,
  defaults: RowSettings,
  wishes: RowWishes,
  run: Run,
): Promise<RowProposal> {
  const { schema } = source;
  const roots = namedRoots(wishes.root ?? [], source, run);
  const samples = new Samples(source);
  const installations = findInstallations(schema.tables);
  const declared = await compile(defaults, schema, run);
  const links = await findLinks(samples, declared.walk.graph.links);

  const { quoter } = await loadEngine(schema.engine);
  const quiet = new Run();
  const suppliedLinks = links.filter(({ sure }) => sure).map(({ link }) => suppliedLinkOf(link));
  const { walk } = await compile({ ...defaults, suppliedLinks }, schema, quiet);
  const masking = withApplicationMasks(await proposeMasks({ samples, quoter, walk, quiet }), installations);

  const outline = await outlineOf(samples, walk.graph.links, maskedTables(schema, masking));
  const design = designSubset(outline, { roots, tables: schema.tables, installations, quoter });
  return {
    ...masking,
    links,
    design,
    sizing: await sizeSamples(new SampleSizer(design, outline, samples), wishes.size, run),
    staff: findStaffLogins(design, outline),
    unreadable: await unreadableTables(samples),
    reach: reachOf(design, outline, schema.tables),
  };
}
