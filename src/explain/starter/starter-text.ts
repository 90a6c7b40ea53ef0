import type { ProposedMask } from '../../discover/personal/propose-masks.js';
import type { ForeignKey, Table } from '../../model/schema.js';
import { counted, oneLine } from '../words.js';
import type { DatabaseSetting } from './database-setting.js';

/** This is all that `init` has chosen for a first config. */
export interface Starter {
  source: DatabaseSetting;
  destination: DatabaseSetting;
  /** The destination is a new file of our choosing, so a second run may replace it. */
  ownDestination: boolean;
  root: Table;
  percent: number;
  lookups: Table[];
  suggestedLinks: ForeignKey[];
  masks: ProposedMask[];
  /** These columns look personal, and no rule fits them. */
  unmaskable: string[];
}

const quoted = (value: string): string => JSON.stringify(value);
const list = (values: string[]): string => `[${values.map(quoted).join(', ')}]`;
const comment = (...lines: string[]): string[] => lines.map((line) => `// ${oneLine(line)}`);
const items = (lines: string[]): string[] => lines.map((line, at) => `  ${line}${at < lines.length - 1 ? ',' : ''}`);

function connection(key: string, { text, advice }: DatabaseSetting): string[] {
  const notes = [`The password is left out. ${advice}`, 'Or write user:${VARIABLE}@host, and set it in .env.'];
  const setting = `"${key}": ${quoted(text)},`;
  return advice ? [...comment(...notes), setting] : [setting];
}

function suggestions(keys: ForeignKey[]): string[] {
  if (keys.length === 0) return [];
  const entries = keys.map(
    ({ child, columns, parent, parentColumns }) =>
      `{ "fk_table": ${quoted(child)}, "fk_columns": ${list(columns)}, ` +
      `"target_table": ${quoted(parent)}, "target_columns": ${list(parentColumns)} }`,
  );
  return comment(
    'The names suggest these links, which the database does not declare. Uncomment those that are real.',
    '"fk_augmentation": [',
    ...items(entries),
    '],',
  );
}

function sections(starter: Starter): string[][] {
  const { root, percent, lookups, masks, unmaskable } = starter;
  const rootSize = `${root.counted ? '' : 'about '}${counted(root.estimatedRows, 'row')}`;
  const replace = '"on_existing": "replace",';
  return [
    connection('source', starter.source),
    [
      ...comment('A SQLite file, or a postgres:// or mysql:// URL. On the same engine, views and triggers come too.'),
      ...connection('destination', starter.destination),
      ...comment('Lets each run replace all that the destination holds.'),
      ...(starter.ownDestination ? [replace] : comment(replace)),
    ],
    [
      ...comment(
        'The root rows. Their children come along, and so does every row that any of them points at.',
        `${root.id} has ${rootSize}. A target also takes "where", "order_by" and "limit".`,
      ),
      `"initial_targets": [{ "table": ${quoted(root.id)}, "percent": ${percent} }],`,
    ],
    [...comment('Small lookup tables, copied whole.'), `"passthrough_tables": ${list(lookups.map(({ id }) => id))},`],
    suggestions(starter.suggestedLinks),
    [
      ...comment('With a secret, masked values are the same in every run.', '"mask_secret": "${MASK_SECRET}",'),
      ...comment('Columns whose names look personal. No value was read, so check for others, such as free text.'),
      ...comment(...unmaskable.map((name) => `No rule fits ${name}, so it is NOT masked.`)),
      '"mask": {',
      ...items(masks.map(({ column, rule }) => `${quoted(column)}: ${JSON.stringify(rule)}`)),
      '}',
    ],
  ];
}

/** Returns the config as JSON with comments. With another comment mark it is YAML too, and after `export default` a module. */
export function starterText(starter: Starter, file: string): string {
  const body = sections(starter)
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => `  ${line}`).join('\n'));
  const text = `{\n${body.join('\n\n')}\n}\n`;
  if (/\.ya?ml$/i.test(file)) return text.replace(/^ {2}\/\//gm, '  #');
  if (/\.cjs$/i.test(file)) return `module.exports = ${text}`;
  return /\.m?js$/i.test(file) ? `export default ${text}` : text;
}
