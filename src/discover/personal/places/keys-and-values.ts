import type { Column, Table } from '../../../model/schema.js';
import type { Value } from '../../../model/values.js';
import { groupBy } from '../../../util/group-by.js';
import type { Sample } from '../../samples.js';
import type { Field, KeyFinding, PersonalKind } from '../finding.js';
import { endsIn, plainName } from '../names/words.js';
import { textsIn } from '../values/column-texts.js';
import { printableKey } from './printable-key.js';

const VALUE = endsIn('[a-z]*value(?:_(?:text|string|json))? val ^v$ wert valeur valor valore waarde wartosc');
/** These name a value only beside a column that is plainly its key. */
const CONTENT = endsIn('data content text');

/** The likeliest name for the column of keys comes first. */
const KEYS = [
  endsIn('[a-z]*key ^k$ schlu?e?ssel cle clave chiave chave sleutel klucz'),
  endsIn(
    'name path property attribute attr field setting option var variable param parameter feld champ campo nom nombre',
  ),
  endsIn('type kind label code'),
];
const KEY_NUMBER = endsIn('(?:attribute|field|property|question)_id');

const isText = ({ type }: Column): boolean => ['text', 'bytes', 'enum', 'any'].includes(type.kind);

/** Returns the column that says what each of this column's values is, if the table is one of keys and values. */
export function keyColumnOf(table: Table, column: Column): Column | undefined {
  const name = plainName(column.name);
  if (!VALUE.test(name) && !CONTENT.test(name)) return undefined;
  const others = table.columns.filter((other) => other !== column);
  const named = (pattern: RegExp): Column[] => others.filter((other) => pattern.test(plainName(other.name)));
  if (!VALUE.test(name)) return named(/^(meta_|setting_|option_)?key$/).find(isText);
  return KEYS.flatMap(named).find(isText) ?? named(KEY_NUMBER).find(({ type }) => type.kind === 'integer');
}

/** Returns a row's key as a finding has it. */
export function keyTextOf(key: Value, { type }: Column): string {
  return type.kind === 'integer' ? String(key) : printableKey(String(key));
}

/** Returns a field for each key, with the values that it has in the sample. */
export function fieldsByKey({ table, rows }: Sample, keyColumn: Column, column: Column): Field[] {
  const [keyAt, valueAt] = [keyColumn, column].map((each) => table.columns.indexOf(each));
  const keyed = rows.filter((row) => row[keyAt] !== null);
  return [...groupBy(keyed, (row) => keyTextOf(row[keyAt], keyColumn))].map(([name, own]) => ({
    name,
    texts: own.flatMap((row) => textsIn(row[valueAt], column)),
  }));
}

const LIKELY_ENDINGS: [ending: string, kind: PersonalKind][] = [
  ['first_name', 'first_name'],
  ['last_name', 'last_name'],
  ['address_1', 'address'],
  ['phone', 'phone'],
  ['password', 'password'],
  ['secret', 'token'],
  ['token', 'token'],
  ['api_key', 'token'],
];

/** Returns patterns for the personal keys that a sample may lack, but none that fits a sampled key of another sort. */
export function likelyKeys({ type }: Column, fields: Field[], found: KeyFinding[]): KeyFinding[] {
  if (type.kind === 'integer' || type.kind === 'enum') return [];
  const kinds = new Map(found.map(({ key, finding }) => [key, finding.place === 'whole' && finding.kind]));
  const isSafe = ([ending, kind]: [string, PersonalKind]): boolean =>
    fields.every(({ name, texts }) => !name.toLowerCase().endsWith(ending) || !texts[0] || kinds.get(name) === kind);
  return LIKELY_ENDINGS.filter(isSafe).map(([ending, kind]) => ({
    key: `%${ending}`,
    finding: { place: 'whole', kind },
  }));
}
