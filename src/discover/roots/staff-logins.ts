import type { Column, Table } from '../../model/schema.js';
import { plainName } from '../personal/names/words.js';
import { type Design, ownedShare } from './design.js';
import type { Outline } from './outline.js';
import { OWNED } from './owned-shares.js';
import { hasLogins } from './table-kinds.js';

/** These are the rows of a large table of logins that hold this value, and so mark staff. */
export interface StaffLogins {
  table: Table;
  column: Column;
  value: string | number | boolean;
}

const FLAG = /^(is_?)?(super_?(user|admin)|staff|admin|administrator|site_admin)$/;

/** Returns the value by which a column marks staff, if it is such a column. */
function staffValue({ name, type }: Column): StaffLogins['value'] | undefined {
  if (FLAG.test(plainName(name)) && (type.kind === 'boolean' || type.kind === 'integer')) {
    return type.kind === 'boolean' ? true : 1;
  }
  if (plainName(name) !== 'role') {
    return undefined;
  }
  if (type.kind === 'enum') {
    return type.labels.find((label) => FLAG.test(label.toLowerCase()));
  }
  return type.kind === 'text' ? 'admin' : undefined;
}

/** Finds the staff among the users, whom a sample would miss. Below a tenant, such a mark means the tenant's own staff. */
export function findStaffLogins(design: Design, outline: Outline): StaffLogins[] {
  const isRoot = (table: Table): boolean => design.roots.some((root) => root.table === table);
  return outline.tables
    .filter((table) => hasLogins(table) && !design.whole.has(table))
    .filter((table) => isRoot(table) || ownedShare(design, table) < OWNED)
    .flatMap((table) =>
      table.columns.flatMap((column) => {
        const value = staffValue(column);
        return value === undefined ? [] : [{ table, column, value }];
      }),
    );
}
