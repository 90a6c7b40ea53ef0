import type { Context } from '../model/context.js';
import { messageOf, SubsetError } from '../model/errors.js';
import type { RowSettings, SuppliedLink } from '../model/job.js';
import { describeLink, type Link, linksOf, listsKeysOf } from '../model/link.js';
import type { Column, ForeignKey, Schema } from '../model/schema.js';
import type { NameResolver } from './name-resolver.js';

/** Says what is wrong with the arrays among a link's columns, if anything is. */
function arrayMistake(columns: Column[], parentColumns: Column[]): string | undefined {
  const pairs = columns.slice(0, parentColumns.length).map((column, at) => [column, parentColumns[at]]);
  const reversed = pairs.find(([column, parent]) => parent.type.kind === 'array' && listsKeysOf(parent, column));
  if (reversed) return `${reversed[1].name} is an array, so its table is the fk_table. Swap the link's two ends.`;
  const arrays = pairs.filter(([column, parent]) => listsKeysOf(column, parent)).map(([{ name }]) => name);
  return arrays.length > 1 ? `${arrays.join(' and ')} are arrays, and a link can start from only one.` : undefined;
}

/** Resolves a link of `fk_augmentation` or of a resolver. It returns no key if a name is wrong. */
function resolveSupplied(link: SuppliedLink, setting: string, names: NameResolver): ForeignKey[] {
  if (names.outsideTable(link.fk_table)) return [];
  const child = names.table(link.fk_table, `${setting}.fk_table`);
  const parent = names.outsideTable(link.target_table) ?? names.table(link.target_table, `${setting}.target_table`);
  const columns = child && names.columns(child, link.fk_columns, `${setting}.fk_columns`);
  const parentColumns = parent && names.columns(parent, link.target_columns, `${setting}.target_columns`);
  if (!child || !parent || !columns || !parentColumns) return [];
  const mistake = arrayMistake(columns, parentColumns);
  if (mistake) {
    names.mistakes.push(`${setting}: ${mistake}`);
    return [];
  }
  return [
    {
      name: setting,
      origin: 'supplied',
      child: child.id,
      columns: columns.map((column) => column.name),
      parent: parent.id,
      parentColumns: parentColumns.map((column) => column.name),
      where: link.where,
    },
  ];
}

/** Calls each of `resolvers` with a copy of the schema, which it is free to change. */
async function fromResolvers({ resolvers }: RowSettings, names: NameResolver): Promise<ForeignKey[]> {
  const keys: ForeignKey[] = [];
  for (const [index, resolver] of resolvers.entries()) {
    const setting = `resolvers[${index}]`;
    try {
      const links = await resolver(structuredClone(names.schema));
      keys.push(...links.flatMap((link) => resolveSupplied(link, setting, names)));
    } catch (cause) {
      throw cause instanceof SubsetError ? cause : new SubsetError(`${setting} threw: ${messageOf(cause)}`, { cause });
    }
  }
  return keys;
}

/** Implements `infer_foreign_keys`, and tells the user of each guess. */
async function inferAndReport(schema: Schema, known: ForeignKey[], context: Context): Promise<ForeignKey[]> {
  const { inferLinks } = await import('./infer-links.js');
  const inferred = inferLinks(schema, known, (key, typeColumn) => {
    context.notice(
      `${describeLink({ key })} is not inferred, as ${typeColumn.name} suggests that it points at several tables. ` +
        'Add it to fk_augmentation, with a "where" for each of them.',
    );
  });
  for (const key of inferred) context.notice(`Inferred the link ${describeLink({ key })}.`);
  return inferred;
}

/** Drops each key that repeats an earlier one, unless it is a constraint, which the copy has to have too. */
function withoutRepeats(keys: ForeignKey[]): ForeignKey[] {
  const seen = new Set<string>();
  return keys.filter(({ child, columns, parent, parentColumns, where, origin }) => {
    const signature = JSON.stringify([child, columns, parent, parentColumns, where]);
    const isRepeat = seen.has(signature);
    seen.add(signature);
    return !isRepeat || origin === 'declared';
  });
}

/** Returns the declared links, then the supplied ones, then the inferred ones. */
export async function gatherLinks(settings: RowSettings, names: NameResolver, context: Context): Promise<Link[]> {
  const { schema } = names;
  const keys = [
    ...schema.foreignKeys,
    ...(schema.outside?.foreignKeys ?? []),
    ...settings.suppliedLinks.flatMap((link, index) => resolveSupplied(link, `fk_augmentation[${index}]`, names)),
    ...(await fromResolvers(settings, names)),
  ];
  if (settings.inferLinks) keys.push(...(await inferAndReport(schema, keys, context)));
  return linksOf([...schema.tables, ...(schema.outside?.tables ?? [])], withoutRepeats(keys));
}
