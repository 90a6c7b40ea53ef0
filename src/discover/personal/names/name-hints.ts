import type { PersonalKind } from '../finding.js';
import { COMPANIES, PEOPLE, type Subject } from './subject.js';
import { VOCABULARY } from './vocabulary.js';
import { anyOf, endsIn, hasWord, isOneOf, plainName } from './words.js';

/** A hint is what a field's name suggests. */
export interface Hint {
  kind: PersonalKind;
  /** The name says that the field is of the kind, as `work_email` does. `email_to` only mentions the kind. */
  sure: boolean;
}

/** These may follow the word that tells the kind, and leave the name's meaning as it is. */
const SAME_MEANING = isOneOf(
  `${anyOf(
    `number numbers num no nr nummer numero address addr adresse hash hashed digest salt enc encrypted ciphertext
    crypted raw plain text str value normali[sz]ed canonical lower e164 list home work office private privat personal pro
    primary secondary alt old new fixe? fijo fisso mobile de di del du do da`,
    PEOPLE,
    COMPANIES,
  )}s?`,
);

/** With one of these after it, the word tells what the field is about and not what it holds, as in `email_status`. */
const ATTRIBUTE = hasWord(`
  id ids uuid type types kind status state count total verified confirmed valid enabled disabled required allowed visible
  public sent at on date time timestamp expires? expiry expiration ttl length size limit policy format template subject
  method provider algo algorithm version mode frequency preferences? notifications? settings? opt attempts label country
  brand model scopes? name names rating style url uri endpoint path domain host issuer pattern prefix question typ art tipo`);

/** A name that starts like this asks a question, or counts. */
const QUESTION = /^(is|has|can|use|show|hide|allow|enable|disable|require|send|notify|max|min|total)_/;

/** These addresses, tokens and names belong to programs and pages. */
const OTHER_MEANING = hasWord(`
  (?:web|url|site|server|host|memory|base|bind|listen|contract|network)_?address (?:page|next|sync|design|lexer)_token
  (?:profile|oauth_client)_name`);

const ENTRIES = VOCABULARY.map(({ kind, words, among }) => ({ kind, among, pattern: hasWord(words) }));

/** Returns what a field's name suggests where the rows are about this subject. The sure hints come first. */
export function hintsOf(name: string, subject: Subject): Hint[] {
  const plain = plainName(name);
  if (QUESTION.test(plain) || OTHER_MEANING.test(plain)) return [];
  const hints: Hint[] = [];
  for (const { kind, among, pattern } of ENTRIES) {
    const match = among && !among.includes(subject) ? null : pattern.exec(plain);
    if (!match) continue;
    const rest = plain.slice(match.index + match[0].length + 1);
    const isDated = kind === 'birth_date' && /^(on|at|date)$/.test(rest);
    if (ATTRIBUTE.test(rest) && !isDated) continue;
    hints.push({ kind, sure: isDated || rest === '' || rest.split('_').every((word) => SAME_MEANING.test(word)) });
  }
  return hints.sort((a, b) => Number(b.sure) - Number(a.sure));
}

const CODE = endsIn(
  `${anyOf(`version ver release build firmware revision rev oid sku ean gtin upc isbn imei barcode serial tracking order
    invoice reference ref part article batch lot ticket versione bestell artikel rechnungs? commande facture pedido
    factura`)}_?${anyOf('number num no nr nummer code id')}?`,
);

/** Tells whether a name says that its field holds versions or the numbers of things, which may look like anything. */
export const namesCode = (name: string): boolean => CODE.test(plainName(name));

const IDENTIFIER = hasWord(`
  id ids uid uuid guid slug ref reference checksum sha\\d* md5 crc etag digest hash fingerprint integrity commit revision
  file filename path blob storage object cache idempotency public cursor`);

/** Tells whether a name says that its field's random-looking values identify something, and are no secret. */
export const namesIdentifier = (name: string): boolean => IDENTIFIER.test(plainName(name));

const NAME = isOneOf('name nom nombre nome naam namn navn');
const THING_NAME = hasWord(`
  title label colou?r brand model product item category tag city town country state region place font theme titel titre
  titulo farbe couleur`);

/** Tells whether a name says that its field names things, even if those are called after people. */
export function isNameOfThing(name: string, subject: Subject): boolean {
  const plain = plainName(name);
  return THING_NAME.test(plain) || ((subject === 'things' || subject === 'places') && NAME.test(plain));
}

const FREE_TEXT = endsIn(
  `${anyOf(`note comment remark message body memo feedback reply reason payload params metadata changes
    notiz(?:en)? bemerkung(?:en)? kommentare? nachricht(?:en)? commentaire remarque nota comentario observacion(?:es)?
    mensaje commento messaggio observac(?:ao|oes) opmerking(?:en)? bericht uwagi`)}s?(?:_(?:text|content|html|json))?`,
);

/** Tells whether a name says that its field holds what people type or send. */
export const namesFreeText = (name: string): boolean => FREE_TEXT.test(plainName(name));
