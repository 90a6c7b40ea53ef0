import type { Context } from '../model/context.js';
import { type Extraction, mapNestingData } from '../model/extraction.js';
import type { MaskRule, RowSettings } from '../model/job.js';
import type { RowFlag } from '../model/row-flag.js';
import type { Column } from '../model/schema.js';
import type { Walk } from '../model/walk.js';
import type { NameResolver } from '../reflect/name-resolver.js';
import { maskCollationEqualKeys, withParentKeys } from './mask-collation-equal-keys.js';
import { makeMaskPlan } from './mask-plan.js';
import { maskTable } from './mask-table.js';

export interface Masking {
  /** `apply` needs these flags after each row's columns. */
  flags: RowFlag[];
  isMasked(column: Column): boolean;
  /** Returns the rule that a column has or gets through its links, which may be `keep`. */
  ruleOf(column: Column): MaskRule | undefined;
  /** Masks `tables`, `roots` and the values in `links`, takes the flags off, and counts into `masked`. */
  apply(extraction: Extraction): Extraction;
}

/** Checks the rules against the schema before any row is read. Mistakes go to `names`. */
export async function planMasking(
  settings: RowSettings['mask'],
  walk: Walk,
  names: NameResolver,
  context: Context,
): Promise<Masking> {
  const basePlan = await makeMaskPlan(settings, { walk, names, context });
  return {
    flags: [...new Set([...basePlan.columns.values()].flatMap(({ byLink }) => [...byLink.keys()]))],
    isMasked: (column) => basePlan.columns.has(column),
    ruleOf: (column) => basePlan.groups.get(column)?.choice?.rule,
    apply(extraction) {
      const plan = withParentKeys(basePlan, extraction.links);
      return {
        ...extraction,
        links: new Map([...extraction.links].map(([link, state]) => [link, maskCollationEqualKeys(link, state, plan)])),
        tables: extraction.tables.map((data) => maskTable(data, plan, extraction.masked)),
        // Roots are among the tables' rows, and are counted there.
        ...mapNestingData(extraction, (data) => maskTable(data, plan, new Map())),
      };
    },
  };
}
