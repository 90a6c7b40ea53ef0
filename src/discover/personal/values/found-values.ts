import { findValues, type ValueKind } from '../../../mask/finders/index.js';
import { groupBy } from '../../../util/group-by.js';
import type { Field } from '../finding.js';
import { namesCode } from '../names/name-hints.js';
import { type SecretKind, secretIn } from './secrets.js';
import { distinct } from './shares.js';

export type FoundKind = ValueKind | SecretKind;

/** This is what one text holds. */
interface Hit {
  text: string;
  kind: FoundKind;
  /** The text is the value and nothing else. */
  whole: boolean;
}

/** An address of mail or an IBAN is never one by chance. A number may pass for one of these. */
export const BY_CHANCE: FoundKind[] = ['phone', 'card', 'ip'];

function hitsIn(text: string): Hit[] {
  const hits: Hit[] = findValues(text).map(({ kind, start, end }) => ({
    text,
    kind,
    whole: end - start === text.length,
  }));
  const secret = secretIn(text);
  if (!secret) return hits;
  // The password and host of a URL look like an address of mail, so the secret goes first.
  return [{ text, kind: secret, whole: !/\s|:\/\/|[{"]/.test(text) || text.startsWith('-----BEGIN') }, ...hits];
}

const shapeOf = (text: string): string => text.replace(/\d+/g, (digits) => (digits.length > 4 ? '99999' : '9'));

/** Drops the hits among numbers of which most are no hit: one order number in ten passes a card's check. */
function withoutChance(hits: Hit[], texts: string[]): Hit[] {
  const isDoubtful = ({ kind, whole }: Hit): boolean => whole && BY_CHANCE.includes(kind);
  const doubtful = groupBy(hits.filter(isDoubtful), ({ text }) => shapeOf(text));
  if (doubtful.size === 0) return hits;
  const alike = groupBy(texts, shapeOf);
  const isUsual = (shape: string): boolean =>
    (doubtful.get(shape)?.length ?? 0) >= 0.6 * (alike.get(shape)?.length ?? 0);
  return hits.filter((hit) => !isDoubtful(hit) || isUsual(shapeOf(hit.text)));
}

/** Among this many real addresses, some have a large number in the first three places, unless they are private ones. */
function areVersions(texts: string[]): boolean {
  return texts.length >= 10 && texts.every((text) => /^(?!10\.)([1-3]?\d\.){3}\d+$/.test(text));
}

/** This is what the finders make of a field's values. */
export interface FoundValues {
  /** Nearly every value is one of this kind, and nothing else. */
  whole?: FoundKind;
  /** These are all the kinds that the values are or hold, with secrets first. */
  kinds: FoundKind[];
  /** Some values pass for these kinds, but only by chance. */
  lookAlikes: FoundKind[];
}

const remembered = new WeakMap<Field, FoundValues>();

/** Looks for personal values in all of a field's texts together, which tells a column of them from look-alikes. */
export function foundValuesOf(field: Field): FoundValues {
  const found = remembered.get(field) ?? search(field);
  remembered.set(field, found);
  return found;
}

function search({ name, texts }: Field): FoundValues {
  const values = distinct(texts);
  const allHits = values.flatMap(hitsIn);
  const hits =
    namesCode(name) || areVersions(values)
      ? allHits.filter(({ kind }) => !BY_CHANCE.includes(kind))
      : withoutChance(allHits, values);
  const byKind = groupBy(hits, ({ kind }) => kind);
  const isSecret = (kind: FoundKind): boolean => kind === 'password' || kind === 'token';
  const kinds = [...byKind.keys()].sort((a, b) => Number(isSecret(b)) - Number(isSecret(a)));
  return {
    whole: kinds.find((kind) => (byKind.get(kind) ?? []).filter(({ whole }) => whole).length >= 0.8 * values.length),
    kinds,
    lookAlikes: distinct(allHits.map(({ kind }) => kind)).filter((kind) => !byKind.has(kind)),
  };
}
