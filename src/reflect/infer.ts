import { type Column, type ForeignKey, keyOf, type Schema, type Table } from '../model/schema.js';
import { stemOf, wordsOf } from '../util/english.js';
import { groupBy } from '../util/group-by.js';

function typesFit(child: Column, parent: Column): boolean {
  const family = ({ type }: Column): string => (type.kind === 'decimal' && type.scale === 0 ? 'integer' : type.kind);
  return family(child) === family(parent) || child.type.kind === 'any' || parent.type.kind === 'any';
}

/** What follows the shared stem in the name of a column that says which table an id belongs to. */
const TYPE_SUFFIX = /^(type|typename|class|classname|kind|model|modelname|table|tablename|contenttype|contenttypeid)$/;

/** The column that makes a reference polymorphic, as `item_type` does for `item_id`. */
function typeColumnOf(stem: string[], table: Table): Column | undefined {
  const prefix = stem.join('');
  return table.columns.find(({ name }) => {
    const spelled = wordsOf(name).join('');
    // Django's pair shares no stem.
    if (prefix === 'object' && spelled === 'contenttypeid') return true;
    return spelled.startsWith(prefix) && TYPE_SUFFIX.test(spelled.slice(prefix.length));
  });
}

/**
 * Links that English names suggest, for columns that no known link uses: `person_id` → `people`. A polymorphic
 * reference is no plain link, and goes to `onPolymorphic` instead.
 */
export function inferLinks(
  schema: Schema,
  known: readonly ForeignKey[],
  onPolymorphic?: (key: ForeignKey, typeColumn: Column) => void,
): ForeignKey[] {
  const byStem = groupBy(schema.tables, (table) => stemOf(wordsOf(table.name)));
  const knownByChild = groupBy(known, (key) => key.child);

  const parentNamed = (words: string[], child: Table): Table | undefined => {
    const named = byStem.get(stemOf(words)) ?? [];
    const near = named.filter((table) => table.schema === child.schema);
    const candidates = near.length > 0 ? near : named;
    return candidates.length === 1 ? candidates[0] : undefined;
  };

  return schema.tables.flatMap((child) =>
    child.columns.flatMap((column): ForeignKey[] => {
      if (knownByChild.get(child.id)?.some((key) => key.columns.includes(column.name))) return [];
      const words = wordsOf(column.name);
      const suffixed = words.length > 1 && words.at(-1) === 'id';
      const stem = suffixed ? words.slice(0, -1) : words;
      const parent = parentNamed(stem, child);
      if (!parent || (parent === child && !suffixed)) return [];
      const key = keyOf(parent).length > 0 ? keyOf(parent) : parent.columns.filter(({ name }) => /^id$/i.test(name));
      if (key.length !== 1 || key[0] === column || !typesFit(column, key[0])) return [];
      const ends = { child: child.id, columns: [column.name], parent: parent.id, parentColumns: [key[0].name] };
      const link: ForeignKey = { name: `${child.name}_${column.name}`, origin: 'inferred', ...ends };
      const typeColumn = typeColumnOf(stem, child);
      if (!typeColumn) return [link];
      onPolymorphic?.(link, typeColumn);
      return [];
    }),
  );
}
