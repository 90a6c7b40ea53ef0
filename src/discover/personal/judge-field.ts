import { findValues } from '../../mask/finders/index.js';
import { groupBy } from '../../util/group-by.js';
import {
  type Field,
  type Finding,
  hardestKind,
  isRedacted,
  type MemberFinding,
  needsOnlyRedact,
  type PersonalKind,
} from './finding.js';
import { hintsOf, isNameOfThing } from './names/name-hints.js';
import { type Subject, subjectOf } from './names/subject.js';
import { anywhere, type Holder, membersOf, parseDocument, pathTo } from './places/json-members.js';
import { type Serialized, serializedIn } from './places/serialized.js';
import { foundValuesOf } from './values/found-values.js';
import { type Setting, subjectFromFields, wholeKindOf } from './whole-kinds.js';

/** Looks inside text. A secret or a known person's name comes first, as `redact` would leave it. */
export function judgeText(field: Field, { known }: Setting): Finding | undefined {
  const [found] = foundValuesOf(field).kinds;
  const kind = found && !isRedacted(found) ? found : (known.mentionedKind(field.texts) ?? found);
  return kind && { place: 'text', kind, examples: field.texts };
}

function judgePlain(field: Field, setting: Setting): Finding | undefined {
  const kind = wholeKindOf(field, setting) ?? setting.known.copiedKind(field.texts);
  if (kind) return { place: 'whole', kind, examples: field.texts };
  const isGreeting = !isNameOfThing(field.name, setting.subject) && setting.known.greetsPeople(field.texts);
  return isGreeting ? { place: 'text', kind: 'name', examples: field.texts } : judgeText(field, setting);
}

const allHoldValues = ({ name, texts }: Field): boolean => texts.every((text) => findValues(text, name).length > 0);

function judgeSerialized(field: Field, { fields, empty }: Serialized, setting: Setting): Finding | undefined {
  const inner = { ...setting, subject: subjectFromFields(fields, { ...setting, subject: subjectOf(field.name) }) };
  const kinds = fields.flatMap((member): PersonalKind[] => {
    const finding = judgePlain(member, inner);
    // A number that only its label gives away, such as an old bank account's, would pass `redact`.
    const isUnmarked = finding?.place === 'whole' && isRedacted(finding.kind) && !allHoldValues(member);
    return finding ? [isUnmarked ? 'id_number' : finding.kind] : [];
  });
  const named = hintsOf(field.name, setting.subject).find(({ kind, sure }) => sure && !isRedacted(kind));
  const kind = named?.kind ?? kinds.find((each) => !isRedacted(each)) ?? judgeText(field, setting)?.kind ?? kinds[0];
  return kind && { place: 'text', kind, empty };
}

/** Judges a member of JSON, or a key's values. What the finders alone know is left to `redact`, and needs no rule of its own. */
export function judgeMember(field: Field, setting: Setting): Finding | undefined {
  if (field.texts.length === 0) return undefined;
  const finding = judgeField(field, setting);
  if (finding?.place !== 'whole' || !isRedacted(finding.kind)) return finding;
  const isLeftToRedact = hintsOf(field.name, setting.subject).length === 0 && allHoldValues(field);
  return isLeftToRedact ? { place: 'text', kind: finding.kind } : finding;
}

interface Member {
  holder: Holder;
  key: string;
  finding: Finding | undefined;
}

function judgeHolder(holder: Holder, topSubject: Subject, setting: Setting): Member[] {
  const named = holder.name === '' ? topSubject : subjectOf(holder.name);
  const subject = subjectFromFields([...holder.fields.values()], { ...setting, subject: named });
  return [...holder.fields].map(([key, field]) => ({
    holder,
    key,
    finding: judgeMember(field, { ...setting, subject }),
  }));
}

/** A key such as `password` gets one path for every depth, which also covers documents that the sample lacks. */
function pathsFor(key: string, members: Member[]): MemberFinding[] {
  const [{ finding }] = members;
  const isAlike = members.every((member) => member.finding?.place === 'whole' && member.finding.kind === finding?.kind);
  const needsNoContext = hintsOf(key, 'places').some(({ kind, sure }) => sure && kind === finding?.kind);
  if (finding && isAlike && needsNoContext) return [{ path: anywhere(key), finding }];
  return members.flatMap(({ holder, finding }) => (finding ? [{ path: pathTo(holder.path, key), finding }] : []));
}

function judgeDocuments(field: Field, documents: (object | undefined)[], setting: Setting): Finding | undefined {
  const { holders, bare, dataKeys } = membersOf(documents.filter((document) => document !== undefined));
  const named = subjectOf(field.name);
  const topSubject = named === 'unknown' && setting.subject === 'people' ? 'parties' : named;
  const judged = holders.flatMap((holder) => judgeHolder(holder, topSubject, setting));
  const members = [...groupBy(judged, ({ key }) => key)].flatMap(([key, alike]) => pathsFor(key, alike));

  const others = field.texts.filter((_, at) => documents[at] === undefined);
  const ofBare = judgeMember({ name: field.name, texts: bare.concat(others) }, setting);
  const ofKeys = foundValuesOf({ name: '', texts: dataKeys }).kinds.find(isRedacted);
  if (ofBare) members.push({ path: '$', finding: ofBare });
  else if (ofKeys) members.push({ path: '$', finding: { place: 'text', kind: ofKeys } });
  if (members.length === 0) return undefined;
  return { place: 'json', kind: hardestKind(members.map(({ finding }) => finding)), members };
}

/** Says what a field holds that is personal, and where in its values that lies. */
export function judgeField(field: Field, setting: Setting): Finding | undefined {
  const documents = field.texts.map(parseDocument);
  if (documents.filter(Boolean).length > documents.length / 4) return judgeDocuments(field, documents, setting);
  const serialized = serializedIn(field.texts);
  const finding = serialized ? judgeSerialized(field, serialized, setting) : judgePlain(field, setting);
  if ((finding && !needsOnlyRedact(finding)) || !documents.some(Boolean)) return finding;
  // A few documents among other text may have members that `redact` would leave.
  return judgeDocuments(field, documents, setting) ?? finding;
}
