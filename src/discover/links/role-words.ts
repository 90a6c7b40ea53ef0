import { stemOf } from '../../util/english.js';

/** A role is a part that a row plays for another, such as its author or its parent. */
interface Role {
  /** This matches a column's stem, with a space between its words. */
  stem: RegExp;
  /** Such a row is in one of these tables, the likeliest first. */
  tables: string[];
  /** The role is as often played by something that has no table. */
  vague?: boolean;
}

/** In a role's list, this stands for the column's own table. */
export const OWN_TABLE = '';

const USERS = ['user', 'appuser', 'useraccount', 'usuario', 'utilisateur', 'benutzer'];
const STAFF = ['employee', 'emp', 'staff', 'staffmember', 'worker'];
const PEOPLE = ['person', 'member', 'account', 'profile', 'admin', 'adminuser'];

/** Returns a pattern for a stem that ends in one of some words, which may be in the plural for an array. */
const endingIn = (words: string): RegExp => new RegExp(`(^| )(${words.trim().split(/\s+/).join('|')})s?$`);

const ROLES: Role[] = [
  {
    stem: endingIn(`parent padre pai ancestor root previous prev next predecessor successor original
      (in.?)?reply.?to duplicate.?of (copied|forked|cloned|derived).?from merged.?into (replaced|superseded).?by`),
    tables: [OWN_TABLE],
  },
  {
    stem: endingIn(`manager mgr supervisor boss superior reports.?to leader mentor representative
      (sales|support)?rep salesperson salesman clerk cashier technician officer`),
    tables: [...STAFF, ...USERS, ...PEOPLE],
  },
  {
    stem: endingIn(`([a-z]+(ed|en)|sent|sold|paid|made|run|set|held|built|done|create|update|modify).?by assigned.?to
      author owner creator assignee sender recipient receiver reviewer approver editor modifier updater moderator
      follower followee followed following friend buyer seller reporter requester requestor inviter invitee uploader
      submitter commenter poster subscriber watcher voter actor admin organizer participant responsible maker user member`),
    tables: [...USERS, ...STAFF, ...PEOPLE],
  },
  // This is the stem of `uid`.
  { stem: /^u$/, tables: USERS },
  {
    stem: endingIn(`customer student teacher instructor tutor coach driver passenger patient doctor guest player winner
      loser captain lead agent operator applicant candidate attendee payer payee holder employee staff person`),
    tables: [...USERS, ...STAFF, ...PEOPLE],
    vague: true,
  },
  {
    stem: endingIn('avatar icon logo photo picture thumbnail cover banner image'),
    tables: ['image', 'medium', 'file', 'attachment', 'asset', 'upload'],
    vague: true,
  },
  { stem: endingIn('capital hometown birthplace'), tables: ['city'] },
  { stem: endingIn('nationality citizenship'), tables: ['country'] },
  { stem: endingIn('ship(ped)?.?via carrier'), tables: ['shipper', 'carrier', 'shippingmethod'] },
];

/** Returns the role that a stem such as `created by` or `parent` names. */
export function roleOf(stem: string[]): Role | undefined {
  const text = stem.join(' ');
  return ROLES.find((role) => role.stem.test(text));
}

/** Tells whether a stem says that the identifier is another system's, as `external user` does. */
export function isForeignSystem(stem: string[]): boolean {
  return stem.length > 1 && /^(external|ext|remote|legacy|foreign|imported|upstream)$/.test(stem[0]);
}

/** Tells whether a number of this name is a count, a flag or a position, as `posts`, `is_admin` and `sort_order` are. */
export function isQuantity(words: string[]): boolean {
  const text = words.join('');
  const isPlural = stemOf(words) !== text;
  return isPlural || /^(is|has|can|num|no|nb|total|max|min|count)$/.test(words[0]) || text.endsWith('order');
}
