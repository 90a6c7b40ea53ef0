import { type Finding, isRedacted, type PersonalKind, ruleFor } from '../../discover/personal/finding.js';
import { keyTextOf } from '../../discover/personal/places/keys-and-values.js';
import type { Column } from '../../model/schema.js';
import { memberReader } from '../json-members.js';
import type { Cell, Check } from './cell.js';

/** Returns the kind of value that a cell still has in one of a finding's places. */
type Place = (cell: Cell) => PersonalKind | undefined;

/** No mask changes a text such as `-` or `0`, and it tells nothing. */
const hasContent = (text: string): boolean => /[\p{L}1-9]/u.test(text);

/** `empty` is a text that holds nothing, in the column's format. */
function wholePlace(kind: PersonalKind, empty?: string): Place {
  return ({ texts, realTexts }) => {
    const real = realTexts && new Set(realTexts);
    return texts.some((text) => hasContent(text) && text !== empty && (real?.has(text) ?? true)) ? kind : undefined;
  };
}

function memberPlace(path: string, inner: Place): Place {
  const read = memberReader([{ path, tag: undefined }]);
  const membersOf = (document: string): string[] => read(document).map(({ text }) => text);
  return ({ texts, realTexts, realRow }) => {
    const members = texts.flatMap(membersOf).filter(hasContent);
    return members.length > 0
      ? inner({ texts: members, realTexts: realTexts?.flatMap(membersOf), realRow })
      : undefined;
  };
}

/** Returns undefined where the personal parts lie anywhere in a text, as only a search can count those. */
function placeOf(finding: Finding, columns: Column[]): Place | undefined {
  switch (finding.place) {
    case 'whole':
      return wholePlace(finding.kind);
    case 'json': {
      const places = finding.members.flatMap((member) => {
        const inner = placeOf(member.finding, columns);
        return inner ? memberPlace(member.path, inner) : [];
      });
      return (cell) => places.map((place) => place(cell)).find(Boolean);
    }
    case 'keys': {
      const position = columns.indexOf(finding.keyColumn);
      const places = new Map(finding.keys.map((key) => [key.key, placeOf(key.finding, columns)]));
      return (cell) => places.get(keyTextOf(cell.realRow[position], finding.keyColumn))?.(cell);
    }
    case 'text':
      // In YAML, XML or serialized PHP, the labels have shown names or secrets.
      if (finding.empty === undefined || isRedacted(finding.kind)) return undefined;
      return wholePlace(finding.kind, finding.empty.trim());
    case 'vector':
      return undefined;
  }
}

/** Returns the check for the places that a column's name and sample show to be personal: the whole value, members or keys. */
export function personalPlacesCheck(finding: Finding, columns: Column[]): Check | undefined {
  const place = placeOf(finding, columns);
  const rule = ruleFor(finding);
  if (!place) return undefined;
  return (cell) => {
    const kind = place(cell);
    return kind ? [{ kind, rule, redactable: false }] : [];
  };
}
