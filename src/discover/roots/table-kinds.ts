import type { Link } from '../../model/link.js';
import { type Column, isUnique, type Table } from '../../model/schema.js';
import { isBookkeeping } from '../personal/names/subject.js';
import { plainName } from '../personal/names/words.js';

/** This is what a table's name says that it holds. `transient` stands for sessions, tokens, caches, logs and queues. */
export type TableKind = 'migrations' | 'transient' | 'settings' | 'tenants' | 'staff' | 'people' | 'lookup' | 'other';

/** Matches a name in snake case that ends in one of the words, or in its regular plural. */
const endsIn = (...words: string[]): RegExp => new RegExp(`(^|_)(${words.join('|')})(e?s)?$`);

/** The first kind that fits wins. */
const KINDS: [TableKind, RegExp][] = [
  ['transient', /^(solid_(queue|cache|cable)|good_job|que|qrtz|oban|telescope|celery|django_celery_results)_/],
  [
    'transient',
    /cache$|(^|_)(session|log|job|job_batche|queue|lock|nonce|password_reset|token|access_grant|audit|outbox)s?$/,
  ],
  ['settings', /(setting|config|configuration)s?$|(^|_)(option|preference|parameter|feature(_flag)?|flipper_gate)s?$/],
  [
    'tenants',
    endsIn(
      'tenant|account|organi[sz]ation|org|company|companie|workspace|team|merchant|shop|store|business|school|clinic',
      'mandant(en)?|firma|firmen|empresa|entreprise|societe',
    ),
  ],
  ['staff', endsIn('staff(_member|_user)?|admin(_?user|istrator)?|operator|employee|back_?office_user')],
  [
    'people',
    endsIn(
      'user|customer|client|member|patient|person|people|student|subscriber|player|buyer|guest',
      'kunden?|benutzer|cliente|usuario|utilisateur|utente|utenti|klant(en)?|gebruiker',
    ),
  ],
  [
    'lookup',
    endsIn(
      'country|countrie|nation|region|state|province|city|citie|currency|currencie|language|locale|time_?zone|unit',
      'type|kind|status|category|categorie|tag|genre|format|model|role|permission|plan|tax|tax_rate|product|brand',
      'auth_group|django_site|land|lae?nder|sprachen?|wae?hrung(en)?|pays|langue|devise|pais|idioma|moneda|paes[ei]',
    ),
  ],
];

const ACTOR =
  /(^|_)(by|author|creator|owner|editor|updater|modifier|assignee|assigned_to|reporter|approver|reviewer|actor|uploader|inviter)(_user)?(_?id)?$/;

/** Tells whether each row gives the value for a name, as a table of settings does. */
function holdsKeysAndValues(table: Table): boolean {
  const named = (pattern: RegExp): Column[] => table.columns.filter((column) => pattern.test(plainName(column.name)));
  return named(/(^|_)value$/).length > 0 && named(/(^|_)(key|name|var)$/).some((column) => isUnique(table, [column]));
}

export function kindOf(table: Table): TableKind {
  if (isBookkeeping(table.name)) {
    return 'migrations';
  }
  const name = plainName(table.name);
  const kind = KINDS.find(([, pattern]) => pattern.test(name))?.[0];
  return kind ?? (holdsKeysAndValues(table) ? 'settings' : 'other');
}

/** Tells whether a link names who did something to a row, as `created_by` does, and not what the row is part of. */
export function isActorLink({ columns }: Link): boolean {
  return columns.some((column) => ACTOR.test(plainName(column.name)));
}

/** Tells whether a table holds people who log in. With single sign-on, it has no passwords. */
export function hasLogins({ name, columns }: Table): boolean {
  const isPassword = (column: Column): boolean =>
    /(^|_)(password|passwd|pass|pwd)(_(hash|digest))?$/.test(plainName(column.name));
  return /(^|_)users?$/.test(plainName(name)) || columns.some(isPassword);
}
