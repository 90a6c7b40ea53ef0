import type { FoundLink } from '../../discover/links/find-links.js';
import type { MaskProposal } from '../../discover/personal/propose-masks.js';
import type { Design } from '../../discover/roots/design.js';
import type { Reach } from '../../discover/roots/reach.js';
import type { Sizing } from '../../discover/roots/sample-sizer.js';
import type { StaffLogins } from '../../discover/roots/staff-logins.js';
import type { Table } from '../../model/schema.js';
import type { DatabaseSetting } from './database-setting.js';

/** These are the rows and masks that `init` has chosen. */
export interface RowProposal extends MaskProposal {
  design: Design;
  sizing: Sizing;
  staff: StaffLogins[];
  links: FoundLink[];
  /** The source's user may not read these tables. */
  unreadable: Table[];
  reach: Reach;
}

/** This is all that `init` has chosen for a first config. */
export interface Starter extends RowProposal {
  source: DatabaseSetting;
  destination: DatabaseSetting;
  /** The destination is a new file of our choosing, so a second run may replace it. */
  ownDestination: boolean;
}
