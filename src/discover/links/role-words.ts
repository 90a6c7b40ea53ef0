/** These words name a part that a row plays. Each comes with the tables that such a row is in, the likeliest first. */
interface Role {
  /** This matches a column's stem, with a space between its words. */
  stem: RegExp;
  tables: string[];
}

/** In a role's list, this stands for the column's own table. */
export const OWN_TABLE = '';

const USERS = ['user', 'appuser', 'useraccount', 'usuario', 'utilisateur', 'benutzer'];
const STAFF = ['employee', 'emp', 'staff', 'staffmember', 'worker'];
const PEOPLE = ['person', 'member', 'account', 'profile', 'admin', 'adminuser'];

const endingIn = (words: string): RegExp => new RegExp(`(^| )(${words.trim().split(/\s+/).join('|')})$`);

const ROLES: Role[] = [
  {
    stem: endingIn(`parent padre pai ancestor root previous prev next predecessor successor master original
      (in.?)?reply.?to duplicate.?of (copied|forked|cloned|derived).?from merged.?into (replaced|superseded).?by`),
    tables: [OWN_TABLE],
  },
  {
    stem: endingIn(`manager mgr supervisor boss superior reports.?to head lead leader mentor
      rep representative (sales|support)rep salesperson salesman agent clerk cashier technician officer`),
    tables: [...STAFF, ...USERS, ...PEOPLE],
  },
  {
    stem: endingIn(String.raw`\w+.by \w+edby assigned.?to author owner creator assignee sender recipient receiver
      reviewer approver editor modifier updater moderator follower followee followed following friend buyer seller
      reporter requester requestor inviter invitee uploader submitter commenter poster subscriber watcher voter
      actor admin operator organizer participant responsible maker checker user member`),
    tables: [...USERS, ...STAFF, ...PEOPLE],
  },
  { stem: endingIn('capital hometown birthplace'), tables: ['city'] },
  { stem: endingIn('nationality citizenship'), tables: ['country'] },
  { stem: endingIn('ship(ped)?.?via carrier'), tables: ['shipper', 'carrier', 'shippingmethod'] },
];

/** Returns the names of the tables that a stem such as `created by` or `parent` points at, the likeliest first. */
export function tablesOfRole(stem: string[]): string[] {
  const text = stem.join(' ');
  return ROLES.find((role) => role.stem.test(text))?.tables ?? [];
}

/** Tells whether a stem says that the identifier is another system's, as `external user` does. */
export function isForeignSystem(stem: string[]): boolean {
  return stem.length > 1 && /^(external|ext|remote|legacy|foreign|imported|upstream)$/.test(stem[0]);
}
