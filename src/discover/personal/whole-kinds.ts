import type { Field, PersonalKind } from './finding.js';
import { type Hint, hintsOf, isNameOfThing, namesCode, namesIdentifier } from './names/name-hints.js';
import type { Subject } from './names/subject.js';
import { isOneOf, plainName } from './names/words.js';
import { foundValuesOf } from './values/found-values.js';
import type { KnownValues } from './values/known-values.js';
import type { PersonNames } from './values/person-names.js';
import { areHexDigests, areRandomTokens } from './values/secrets.js';
import * as shapes from './values/shapes.js';
import { distinct } from './values/shares.js';

/** This is what the judgement of a field draws on, beside the field itself. */
export interface Setting {
  subject: Subject;
  /** It is absent where no value is read. */
  personNames?: PersonNames;
  known: KnownValues;
}

/** Values of these kinds have a form, so a column in which none has it holds something else. */
const FORMAL: PersonalKind[] = ['email', 'phone', 'card', 'ip', 'postcode'];
/** This many values are enough to overrule a name. */
const ENOUGH = 10;

/** Returns the kind that a name suggests, unless the values speak against it. */
function confirmed({ kind, sure }: Hint, texts: string[]): PersonalKind | undefined {
  const share = shapes.shareShapedAs(kind, texts);
  if (!sure) return share >= 0.6 ? kind : undefined;
  if (share > 0 && FORMAL.includes(kind)) return kind;
  if (kind === 'birth_date') return texts.length > 0 && texts.every(shapes.isFlag) ? undefined : kind;
  if (shapes.areChoicesOrTimes(texts)) return undefined;
  if (!FORMAL.includes(kind) || texts.length < ENOUGH) return kind;
  // An address that is hashed or encrypted still stands for its owner.
  if (shapes.shareShapedAs('token', texts) >= 0.6) return 'token';
  const mayBeOddlyWritten = distinct(texts).length > texts.length / 2 && texts.every((text) => text.length <= 40);
  return mayBeOddlyWritten ? kind : undefined;
}

/** A field that is called a name may hold people, companies or logins. */
function sortOfName(kind: 'name' | 'company', texts: string[], setting: Setting): PersonalKind | undefined {
  if (shapes.areCompanies(texts)) return 'company';
  const byValue = setting.personNames?.kindOf(texts);
  if (byValue) return byValue === 'name' || kind === 'name' ? byValue : kind;
  if (!shapes.areHandles(texts)) return kind === 'name' && setting.subject === 'parties' ? undefined : kind;
  // A tenant's handle is often the name of its schema or host, by which the application finds it.
  return setting.subject === 'people' ? 'username' : undefined;
}

function kindByName({ name, texts }: Field, setting: Setting): PersonalKind | undefined {
  for (const hint of hintsOf(name, setting.subject)) {
    const kind = confirmed(hint, texts);
    if (kind === 'name' || kind === 'company') return sortOfName(kind, texts, setting);
    if (kind === 'address' && isNoStreet(texts, setting.subject)) continue;
    if (kind === 'token' && isNoToken(name, texts, setting.subject)) continue;
    if (kind || hint.sure) return kind;
  }
  return undefined;
}

/** Hosts, wallets and memory have addresses too, but none with a space. */
function isNoStreet(texts: string[], subject: Subject): boolean {
  const isAboutResidents = subject === 'people' || subject === 'addresses';
  return !isAboutResidents && texts.length > 0 && !texts.some((text) => text.includes(' '));
}

/** A table of sessions may be about talks, and its `id` or `code` is a secret only if it looks like one. */
function isNoToken(name: string, texts: string[], subject: Subject): boolean {
  if (subject !== 'secrets' || hintsOf(name, 'unknown').length > 0) return false;
  const isSecret = (text: string): boolean => /^(?=.*\d)[\w+/=.:-]{20,}$/.test(text) && !/^[\da-f]{8}-/i.test(text);
  return texts.length === 0 || !texts.every(isSecret);
}

/** Judges by the form of the values, where no finder knows them. */
function kindByShape({ name, texts }: Field, { subject, personNames }: Setting): PersonalKind | undefined {
  if (namesCode(name)) return undefined;
  const isKeyOfThing = subject === 'things' && plainName(name) === 'key';
  if (areRandomTokens(texts) && !namesIdentifier(name) && !isKeyOfThing) return 'token';
  if (shapes.areSocialSecurityNumbers(texts)) return 'id_number';
  if (shapes.areStreets(texts) && subject !== 'places') return 'address';
  if (subject === 'people' || subject === 'secrets') {
    if (areHexDigests(texts) && !namesIdentifier(name.replace(/hash|digest/i, ''))) return 'token';
  }
  if (subject === 'people' || subject === 'parties') {
    if (shapes.areLocalPhones(texts)) return 'phone';
    if (shapes.areBirthDates(texts)) return 'birth_date';
  }
  return isNameOfThing(name, subject) ? undefined : personNames?.kindOf(texts);
}

/** Returns the kind that each of a field's values is, as a whole. What the finders know outweighs the name. */
export function wholeKindOf(field: Field, setting: Setting): PersonalKind | undefined {
  return foundValuesOf(field).whole ?? kindByName(field, setting) ?? kindByShape(field, setting);
}

const OF_PEOPLE: (PersonalKind | undefined)[] = ['first_name', 'last_name', 'birth_date'];
const OF_BUSINESS = isOneOf('(?:sub)?domain industry billing_email plan(?:_id)? vat_\\w+ stripe_customer_id');
const OWN_CONTACT = /^(e_?mail(_address)?|mail|courriel|correo|phone(_number)?|tele(ph|f)on[eo]?|mobile)$/;

/** Tells from the fields what rows are about whose own name does not say: those with a last name are people. */
export function subjectFromFields(fields: Field[], setting: Setting): Subject {
  const { subject } = setting;
  if (subject !== 'unknown' && subject !== 'parties') return subject;
  const kinds = fields.map((field) => kindByName(field, setting));
  const hasOwnContact = fields.some(({ name }, at) => kinds[at] && OWN_CONTACT.test(plainName(name)));
  if (kinds.some((kind) => OF_PEOPLE.includes(kind))) return 'people';
  const isBusiness = subject === 'parties' && fields.some(({ name }) => OF_BUSINESS.test(plainName(name)));
  if (isBusiness && !kinds.includes('password')) return 'companies';
  if (hasOwnContact) return 'people';
  if (subject === 'parties') return kinds.includes('password') || kinds.includes('username') ? 'people' : subject;
  return fields.some(({ texts }, at) => kinds[at] === 'address' && texts.length > 0) ? 'parties' : subject;
}
