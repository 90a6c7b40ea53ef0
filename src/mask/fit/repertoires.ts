import type { Repertoire } from '../../model/constraint.js';
import type { Column } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import { type Masker, Unmaskable } from '../masker.js';

export function describeCharset({ charset }: Column): string {
  return charset === undefined ? "the database's encoding" : `its character set ${charset}`;
}

/** Tells whether a column can hold a text. It can hold each character of the text that it had before. */
export function isWithin(repertoire: Repertoire, text: string, before = ''): boolean {
  const others = text.match(/[^ -~]/gu) ?? [];
  return others.every((character) => repertoire(character) || before.includes(character));
}

/** Knows which characters each of some linked columns can hold. */
export class Repertoires {
  private constructor(private readonly byColumn: Map<Column, Repertoire>) {}

  /** Without a source, every column is taken to hold every character. */
  static async read(columns: Column[], source?: Source): Promise<Repertoires> {
    const byColumn = new Map<Column, Repertoire>();
    for (const column of columns) {
      const repertoire = await source?.repertoireOf(column);
      if (repertoire) byColumn.set(column, repertoire);
    }
    return new Repertoires(byColumn);
  }

  of(column: Column): Repertoire | undefined {
    return this.byColumn.get(column);
  }

  /** Returns the characters that all the columns can hold. */
  shared(): Repertoire | undefined {
    const all = [...new Set(this.byColumn.values())];
    return all.length > 1 ? (character) => all.every((repertoire) => repertoire(character)) : all[0];
  }

  /** Makes a masker fail on a result that its column cannot hold. */
  guard(masker: Masker): Masker {
    if (this.byColumn.size === 0) return masker;
    return (value, column, row) => {
      const masked = masker(value, column, row);
      const repertoire = this.of(column);
      if (!repertoire || typeof masked !== 'string' || isWithin(repertoire, masked, String(value))) return masked;
      throw new Unmaskable(`a masked value has a character that ${describeCharset(column)} lacks`);
    };
  }
}
