import { type Column, type ForeignKey, keyOf, type Schema, type Table } from '../model/schema.js';
import { stemOf, wordsOf } from '../util/english.js';
import { groupBy } from '../util/group-by.js';

function typesFit(child: Column, parent: Column): boolean {
  const kindOf = ({ type }: Column): string => (type.kind === 'decimal' && type.scale === 0 ? 'integer' : type.kind);
  return kindOf(child) === kindOf(parent) || child.type.kind === 'any' || parent.type.kind === 'any';
}

/** A column that says which table an id belongs to has one of these endings after the stem that they share. */
const TYPE_SUFFIX = /^(type|typename|class|classname|kind|model|modelname|table|tablename|contenttype|contenttypeid)$/;

/** Finds the column that makes a reference polymorphic, as `item_type` does for `item_id`. */
function typeColumnOf(stem: string[], table: Table): Column | undefined {
  const prefix = stem.join('');
  return table.columns.find(({ name }) => {
    const joined = wordsOf(name).join('');
    // Django's pair shares no stem.
    if (prefix === 'object' && joined === 'contenttypeid') return true;
    return joined.startsWith(prefix) && TYPE_SUFFIX.test(joined.slice(prefix.length));
  });
}

/** Finds the one table that some words name. A table in the child's own schema wins over its namesakes. */
function tableNamed(words: string[], child: Table, tablesByStem: Map<string, Table[]>): Table | undefined {
  const named = tablesByStem.get(stemOf(words)) ?? [];
  const near = named.filter((table) => table.schema === child.schema);
  const candidates = near.length > 0 ? near : named;
  return candidates.length === 1 ? candidates[0] : undefined;
}

/** Returns the column that a link would point at: a key of one column, or `id` in a table without a key. */
function referencedColumnOf(parent: Table): Column | undefined {
  const key = keyOf(parent);
  const candidates = key.length > 0 ? key : parent.columns.filter(({ name }) => /^id$/i.test(name));
  return candidates.length === 1 ? candidates[0] : undefined;
}

/** Returns the link that a column's name suggests, with the column that makes it polymorphic if there is one. */
function guessLink(
  child: Table,
  column: Column,
  tablesByStem: Map<string, Table[]>,
): { key: ForeignKey; typeColumn?: Column } | undefined {
  const words = wordsOf(column.name);
  const endsInId = words.length > 1 && words.at(-1) === 'id';
  const stem = endsInId ? words.slice(0, -1) : words;
  const parent = tableNamed(stem, child, tablesByStem);
  // A column that only bears its own table's name, such as `city.city`, is no reference.
  if (!parent || (parent === child && !endsInId)) return undefined;
  const referenced = referencedColumnOf(parent);
  if (!referenced || referenced === column || !typesFit(column, referenced)) return undefined;
  const key: ForeignKey = {
    name: `${child.name}_${column.name}`,
    origin: 'inferred',
    child: child.id,
    columns: [column.name],
    parent: parent.id,
    parentColumns: [referenced.name],
  };
  return { key, typeColumn: typeColumnOf(stem, child) };
}

/**
 * Returns the links that English names suggest for `infer_foreign_keys`, as from `person_id` to `people`, for columns
 * that no known link uses. A polymorphic reference is no plain link, and goes to `onPolymorphic` instead.
 */
export function inferLinks(
  schema: Schema,
  known: readonly ForeignKey[],
  onPolymorphic?: (key: ForeignKey, typeColumn: Column) => void,
): ForeignKey[] {
  const tablesByStem = groupBy(schema.tables, (table) => stemOf(wordsOf(table.name)));
  const knownByChild = groupBy(known, (key) => key.child);
  const inferred: ForeignKey[] = [];
  for (const child of schema.tables) {
    for (const column of child.columns) {
      if (knownByChild.get(child.id)?.some((key) => key.columns.includes(column.name))) continue;
      const guess = guessLink(child, column, tablesByStem);
      if (guess?.typeColumn) onPolymorphic?.(guess.key, guess.typeColumn);
      else if (guess) inferred.push(guess.key);
    }
  }
  return inferred;
}
