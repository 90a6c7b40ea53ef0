import type { FoundLink } from '../../discover/links/find-links.js';
import type { ProposedMask } from '../../discover/personal/propose-masks.js';
import type { Design, Need } from '../../discover/roots/design.js';
import type { StaffLogins } from '../../discover/roots/staff-logins.js';
import { suppliedLinkOf } from '../../discover/supplied-link-of.js';
import type { Table } from '../../model/schema.js';
import { chunked } from '../../util/chunked.js';
import { groupBy } from '../../util/group-by.js';
import { describeRows } from '../words.js';
import { block, comment, type Entry, inline, member } from './commented-json.js';
import type { DatabaseSetting } from './database-setting.js';
import type { Starter } from './starter.js';

/** A mark such as `is_staff` brings no more logins than this. */
const MOST_STAFF = 20;
/** A line of a list names this many tables at most. */
const NAMES_PER_LINE = 4;

const NEEDS: Record<Need, string> = {
  migrations: 'The record of migrations.',
  settings: 'Settings, and tables of one row.',
  lookup: 'Lookups and other small tables that belong to no root, with their junctions and translations.',
  staff: 'The logins of staff, which are masked below.',
};

/** Returns a key of the config with its comment, or nothing if it has no entries. */
function section(notes: string[], key: string, brackets: '[]' | '{}', entries: Entry[]): string[] {
  return entries.length > 0 ? [...comment(...notes), ...block(key, brackets, entries, ',')] : [];
}

function connection(key: string, { text, advice }: DatabaseSetting): string[] {
  const notes = [`The password is left out. ${advice}`, 'Or write user:${VARIABLE}@host, and set it in .env.'];
  const setting = `"${key}": ${inline(text)},`;
  return advice ? [...comment(...notes), setting] : [setting];
}

function destination(starter: Starter): string[] {
  const replace = '"on_existing": "replace",';
  return [
    ...comment('A SQLite file, or a postgres:// or mysql:// URL. On the same engine, views and triggers come too.'),
    ...connection('destination', starter.destination),
    ...comment('Lets each run replace all that the destination holds.'),
    ...(starter.ownDestination ? [replace] : comment(replace)),
  ];
}

function targets({ design, sizing }: Starter): string[] {
  const sampled = design.roots.map(({ table }, at): Entry => {
    const note = `${table.id} has ${describeRows(table)}.`;
    return { note, lines: [inline({ table: table.id, percent: sizing.percents[at] })] };
  });
  const fixed = design.fixedRoots.map(
    ({ table, where, reason }): Entry => ({ note: `Always ${reason}.`, lines: [inline({ table: table.id, where })] }),
  );
  const notes = [
    'The root rows. The rows that they own come along, and so does every row that any of them points at.',
    'A target also takes "where", "order_by" and "limit".',
  ];
  return [
    ...section(notes, 'initial_targets', '[]', [...sampled, ...fixed]),
    '"child_rows": "owned",',
    ...comment(
      'Sets optional links to the rows of other roots to NULL, for a smaller copy.',
      '"outside_parents": "null",',
    ),
  ];
}

function owners(design: Design): string[] {
  const entries = [...design.owners].map(([table, columns]) => ({
    lines: member(
      table.id,
      columns.map(({ name }) => name),
    ),
  }));
  return section(['These rows follow what they are part of, and not who made them.'], 'owners', '{}', entries);
}

function staff(logins: StaffLogins[]): string[] {
  const entries = logins.map(({ table, column, value }) => {
    const query = { from: table.id, where: { [column.name]: value }, order_by: table.primaryKey, limit: MOST_STAFF };
    return { lines: [inline({ ...query, backref_depth: 0, join_depth: 0 })] };
  });
  return section(
    ['The logins of staff, whom a sample would miss, without all that they own.'],
    'queries',
    '[]',
    entries,
  );
}

function nameEntries(names: string[], note?: string): Entry[] {
  return chunked(names, NAMES_PER_LINE).map((line, at) => ({
    note: at === 0 ? note : undefined,
    lines: [line.map(inline).join(', ')],
  }));
}

const idsOf = (tables: Table[]): string[] => tables.map(({ id }) => id).sort();

function wholeTables({ whole }: Design): string[] {
  const byNeed = groupBy(whole.keys(), (table): string | undefined => whole.get(table));
  const entries = Object.entries(NEEDS).flatMap(([need, note]) => nameEntries(idsOf(byNeed.get(need) ?? []), note));
  return section(['What the application needs, copied whole.'], 'passthrough_tables', '[]', entries);
}

function attachedTables({ attached }: Design): string[] {
  const names = [...attached].map(([table, column]) => `${table.id}.${column.name}`);
  const notes = ['These rows come with the parent that the column points at, however that parent came.'];
  return section(notes, 'attached_tables', '[]', nameEntries(names.sort()));
}

function links(found: FoundLink[]): string[] {
  const entryOf = ({ link, sure, evidence }: FoundLink): Entry => ({
    note: sure ? evidence : `Doubtful: ${evidence}`,
    lines: [inline(suppliedLinkOf(link))],
    disabled: !sure,
  });
  const doubtful = found.filter(({ sure }) => !sure);
  const notes = [
    `Links that the database does not declare.${doubtful.length > 0 ? ' Uncomment a doubtful one if it is real.' : ''}`,
  ];
  return section(notes, 'fk_augmentation', '[]', [...doubtful, ...found.filter(({ sure }) => sure)].map(entryOf));
}

function masks({ masks: proposed, unmaskable }: Starter): string[] {
  const entryOf = ({ column, rule, comment: note }: ProposedMask): Entry => ({ note, lines: member(column, rule) });
  return [
    ...comment('With a secret, masked values are the same in every run.', '"mask_secret": "${MASK_SECRET}",'),
    ...comment(
      'Columns that look personal. A sample can miss some, so check for others, above all names in free text.',
    ),
    ...comment(...unmaskable.map((name) => `No rule fits ${name}, so it is NOT masked.`)),
    ...block('mask', '{}', proposed.map(entryOf)),
  ];
}

function sections(starter: Starter): string[][] {
  const { design } = starter;
  return [
    connection('source', starter.source),
    destination(starter),
    targets(starter),
    owners(design),
    staff(starter.staff),
    wholeTables(design),
    attachedTables(design),
    section(['This user may not read these.'], 'excluded_tables', '[]', nameEntries(idsOf(starter.unreadable))),
    links(starter.links),
    masks(starter),
  ];
}

/** Returns the config as JSON with comments. With another comment mark it is YAML too, and after `export default` a module. */
export function starterText(starter: Starter, file: string): string {
  const body = sections(starter)
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => `  ${line}`).join('\n'));
  const text = `{\n${body.join('\n\n')}\n}\n`;
  if (/\.ya?ml$/i.test(file)) return text.replace(/^( +)\/\//gm, '$1#');
  if (/\.cjs$/i.test(file)) return `module.exports = ${text}`;
  return /\.m?js$/i.test(file) ? `export default ${text}` : text;
}
