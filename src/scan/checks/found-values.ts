import { ruleFor } from '../../discover/personal/finding.js';
import { namesCode } from '../../discover/personal/names/name-hints.js';
import { BY_CHANCE, type FoundKind } from '../../discover/personal/values/found-values.js';
import { secretIn } from '../../discover/personal/values/secrets.js';
import type { Column } from '../../model/schema.js';
import { type InnerValue, scalarsOf, valuesIn } from '../value-texts.js';
import type { Cell, Check, Hit } from './cell.js';

/** This is what the column's sample has shown. */
export interface Evidence {
  isPersonal: boolean;
  /** Its values pass for these kinds only by chance. */
  lookAlikes: FoundKind[];
}

/** Among many rows, some order number always passes a card's check. A column of cards is known from its sample. */
function isChance({ kind, value, key, alone }: InnerValue, { isPersonal, lookAlikes }: Evidence): boolean {
  if (!alone || !BY_CHANCE.includes(kind)) return false;
  if (namesCode(key)) return true;
  return !isPersonal && (lookAlikes.includes(kind) || (kind === 'card' && /^\d+$/.test(value)));
}

const wordsOf = (text: string): string[] => scalarsOf(text).flatMap((scalar) => scalar.split(/\s+/));

/** A function may put the hash of a known password in place of the real one. */
function holdsRealSecret(text: string, { realTexts }: Cell): boolean {
  if (!realTexts) return true;
  const real = new Set(realTexts.flatMap(wordsOf));
  const realWords = wordsOf(text).filter((word) => real.has(word));
  return secretIn(realWords.join(' ')) !== undefined;
}

/** Returns the check for addresses, numbers, password hashes and tokens. It reads every row, and so finds what a sample misses. */
export function foundValuesCheck(column: Column, evidence: Evidence): Check {
  const holdsCodes = namesCode(column.name);
  const counts = (found: InnerValue): boolean =>
    !(holdsCodes && BY_CHANCE.includes(found.kind)) && !isChance(found, evidence);

  return (cell) => {
    const hits: Hit[] = [];
    let real: Set<string> | undefined;
    for (const text of cell.texts) {
      for (const found of valuesIn(text)) {
        const { kind, value } = found;
        real ??= cell.realTexts && new Set(cell.realTexts.flatMap(valuesIn).map((before) => before.value));
        if (real?.has(value) === false || !counts(found)) continue;
        hits.push({ kind, redactable: true, rule: value === text ? ruleFor({ place: 'whole', kind }) : undefined });
      }
      const kind = secretIn(text);
      if (kind && holdsRealSecret(text, cell)) {
        hits.push({ kind, redactable: false, rule: /[\s"]/.test(text) ? undefined : 'hash' });
      }
    }
    return hits;
  };
}
