import type { Column, Table, ValueType } from '../../model/schema.js';
import type { Sample } from '../samples.js';
import { type Field, type Finding, hardestKind, type KeyFinding, type PersonalKind } from './finding.js';
import { judgeField, judgeMember, judgeText } from './judge-field.js';
import { hintsOf } from './names/name-hints.js';
import { subjectOf } from './names/subject.js';
import { fieldsByKey, keyColumnOf, likelyKeys } from './places/keys-and-values.js';
import { textsIn } from './values/column-texts.js';
import { type Setting, subjectFromFields, wholeKindOf } from './whole-kinds.js';

const LONG_NUMBERS: PersonalKind[] = ['phone', 'card', 'iban', 'ip', 'id_number'];
const NUMBERS: PersonalKind[] = [...LONG_NUMBERS, 'postcode', 'location'];

/** A column of these types can hold only these kinds. One of any other type is read as text. */
const KINDS_BY_TYPE: Partial<Record<ValueType['kind'], PersonalKind[]>> = {
  integer: [...NUMBERS, 'birth_date'],
  decimal: NUMBERS,
  float: ['location', 'phone'],
  date: ['birth_date'],
  timestamp: ['birth_date'],
  uuid: ['token'],
  geometry: ['location'],
  boolean: [],
  enum: [],
  bits: [],
  time: [],
};

/** Names a column's type, or the one that its domain is built on. */
export const typeNameOf = (column: Column): string => (column.baseType ?? column.declared).replaceAll('"', '');
const kindsFitting = ({ type }: Column): PersonalKind[] | undefined =>
  KINDS_BY_TYPE[type.kind === 'array' ? type.element.kind : type.kind];

export const isSearchVector = (column: Column): boolean => /\btsvector\b/i.test(typeNameOf(column));

function kindByType(column: Column, { subject }: Setting): PersonalKind | undefined {
  if (/\b_?(inet[46]?|cidr)\b/i.test(typeNameOf(column))) return 'ip';
  const isPoint = column.type.kind === 'geometry' || /\b(point|geography|geometry)\b/i.test(typeNameOf(column));
  return isPoint && (subject === 'people' || subject === 'addresses') ? 'location' : undefined;
}

/** Returns the few letters that all of a table's columns start with, as `c_name` and `c_phone` do. */
function prefixOf({ columns }: Table): string {
  const prefix = /^[a-z]{1,3}_/i.exec(columns[0]?.name ?? '')?.[0] ?? '';
  const isShared = columns.length > 2 && columns.every(({ name }) => name.startsWith(prefix));
  return isShared && hintsOf(prefix, 'people').length === 0 ? prefix : '';
}

/** Judges the columns of one table by its sample. */
export class TableJudge {
  readonly setting: Setting;
  private readonly fields: Map<Column, Field>;
  private readonly prefixLength: number;

  constructor(
    readonly sample: Sample,
    shared: Omit<Setting, 'subject'>,
  ) {
    const { table } = sample;
    this.prefixLength = prefixOf(table).length;
    this.fields = new Map(table.columns.map((column) => [column, this.readField(column)]));
    const named = { ...shared, subject: subjectOf(table.name) };
    const telling = table.columns.filter((column) => kindsFitting(column)?.includes('birth_date') ?? true);
    const subject = subjectFromFields(
      telling.map((column) => this.fieldOf(column)),
      named,
    );
    this.setting = { ...shared, subject };
  }

  fieldOf(column: Column): Field {
    return this.fields.get(column) ?? this.readField(column);
  }

  judge(column: Column): Finding | undefined {
    const field = this.fieldOf(column);
    const typed = kindByType(column, this.setting);
    if (typed) return { place: 'whole', kind: typed };
    const fitting = kindsFitting(column);
    if (fitting) return this.judgeTyped(column, fitting);
    if (isSearchVector(column)) {
      const kind = judgeText(field, this.setting)?.kind;
      return kind && { place: 'vector', kind };
    }
    const keyColumn = keyColumnOf(this.sample.table, column);
    return (keyColumn && this.judgeKeys(column, keyColumn)) ?? judgeField(field, this.setting);
  }

  private readField(column: Column): Field {
    const { table, rows } = this.sample;
    const position = table.columns.indexOf(column);
    return { name: column.name.slice(this.prefixLength), texts: rows.flatMap((row) => textsIn(row[position], column)) };
  }

  private judgeTyped(column: Column, fitting: PersonalKind[]): Finding | undefined {
    const field = this.fieldOf(column);
    const isHinted = hintsOf(field.name, this.setting.subject).some(({ kind }) => fitting.includes(kind));
    const mayShowByValue = column.type.kind === 'date' || /^\d{13,19}$/.test(field.texts[0] ?? '');
    const kind = isHinted || mayShowByValue ? wholeKindOf(field, this.setting) : undefined;
    if (!kind || !fitting.includes(kind)) return undefined;
    // A column `mobile` may as well count visits.
    const areTooShort = field.texts.length > 0 && field.texts.every((text) => text.length < 6);
    return areTooShort && LONG_NUMBERS.includes(kind) ? undefined : { place: 'whole', kind };
  }

  private judgeKeys(column: Column, keyColumn: Column): Finding | undefined {
    // The keys of one table are about many things, so those beside a key say nothing of it.
    const subject = subjectOf(this.sample.table.name);
    const fields = fieldsByKey(this.sample, keyColumn, column);
    const keys = fields.flatMap((field): KeyFinding[] => {
      const finding = judgeMember(field, { ...this.setting, subject });
      return finding ? [{ key: field.name, finding }] : [];
    });
    if (keys.length === 0) return undefined;
    if (!this.sample.whole) keys.push(...likelyKeys(keyColumn, fields, keys));
    return { place: 'keys', kind: hardestKind(keys.map(({ finding }) => finding)), keyColumn, keys };
  }
}
