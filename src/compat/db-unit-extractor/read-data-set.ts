import * as z from 'zod';
import { describeIssues, isRecord } from '../../config/mistakes.js';
import { parseYaml } from '../../config/parse-yaml.js';
import { ConfigError, throwIfAny } from '../../model/errors.js';
import { didYouMean } from '../../util/did-you-mean.js';
import type { DataSetEntry, RowReference } from './data-set-entry.js';
import { readWithTemplates } from './templates.js';

const filled = z.string().min(1, 'is empty');
const distinct = (names: string[]): boolean => new Set(names.map((name) => name.toLowerCase())).size === names.length;
const columns = z.array(filled).min(1, 'is empty').refine(distinct, 'names a column twice').optional();

const entrySchema = z
  .strictObject({
    name: filled,
    filters: z.array(z.strictObject({ name: filled, value: filled })).optional(),
    columns,
    ignore: columns,
  })
  .refine((entry) => !(entry.columns && entry.ignore), 'give "columns" or "ignore", not both');

const fileSchema = z.strictObject({
  converters: z.array(z.enum(['date-time-iso8601', 'blob'])).optional(),
  tables: z.array(entrySchema).min(1, 'is empty'),
});

function toParameters(pairs: string[]): Map<string, string> {
  return new Map(
    pairs.map((pair) => {
      const [, name, value] = /^\s*([^=]+?)\s*=(.*)$/s.exec(pair) ?? [];
      if (name === undefined) throw new ConfigError('-r: expected NAME=VALUE, such as owner_id=42.');
      return [name.toLowerCase(), value];
    }),
  );
}

/** Turns `${name}` into a parameter's value, and `${table.column}` into a reference. Other text stands for itself. */
function toValue(
  text: string,
  parameters: Map<string, string>,
  complain: (reason: string) => void,
): string | RowReference {
  const [, name, every] = /^\$\{\s*(.+?)(\[@\])?\s*\}$/.exec(text) ?? [];
  if (name === undefined) return text;
  const given = parameters.get(name.toLowerCase());
  if (given !== undefined) return given;
  const [, table, column] = /^(.+)\.([^.]+)$/.exec(name) ?? [];
  if (table !== undefined) return { table, column, every: every !== undefined };
  complain(`the parameter ${name} is missing. Pass it with -r ${name}=VALUE.${didYouMean(name, parameters.keys())}`);
  return text;
}

/** Reads a db-unit-extractor file. `pairs` are the values of `--references`. */
export async function readDataSet(path: string, pairs: string[]): Promise<DataSetEntry[]> {
  const parameters = toParameters(pairs);
  const content = await parseYaml(await readWithTemplates(path), path, { allText: true });
  if (!isRecord(content)) throw new ConfigError(`${path} needs a "tables" key with a list of tables.`);
  const result = fileSchema.safeParse(content);
  if (!result.success) {
    throw new ConfigError(describeIssues(fileSchema, content, result.error.issues).map(({ message }) => message));
  }

  const mistakes: string[] = [];
  const seen = new Map<string, string>();
  const entries = result.data.tables.map(({ name, filters: written = [], ...choice }, index): DataSetEntry => {
    const setting = `tables[${index}]`;
    const complain = (reason: string): void => {
      mistakes.push(`${setting} (${name}): ${reason}`);
    };
    const filters = written.map((filter) => ({
      column: filter.name,
      value: toValue(filter.value, parameters, complain),
    }));
    if (filters.filter(({ value }) => typeof value !== 'string' && value.every).length > 1) {
      complain('only one filter of an entry may use [@].');
    }
    const conditions = written.map((filter) => JSON.stringify([filter.name.toLowerCase(), filter.value]));
    const text = JSON.stringify([name.toLowerCase(), conditions.sort()]);
    if (seen.has(text)) complain(`repeats ${seen.get(text)}, with the same filters.`);
    seen.set(text, setting);
    return { setting, table: name, filters, ...choice };
  });
  throwIfAny(mistakes);
  return entries;
}
