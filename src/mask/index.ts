import { type Extraction, mapNestingData } from '../model/extraction.js';
import type { MaskRule, RowSettings } from '../model/job.js';
import type { RowFlag } from '../model/row-flag.js';
import type { Column } from '../model/schema.js';
import type { Source } from '../model/source.js';
import type { Scratch } from '../spill/scratch.js';
import { avoidKeptValues } from './avoid-kept-values.js';
import { maskCollationEqualKeys, withParentKeys } from './mask-collation-equal-keys.js';
import { type MaskPlanInputs, makeMaskPlan } from './mask-plan.js';
import { maskTable } from './mask-table.js';

export interface Masking {
  /** `apply` needs these flags after each row's columns. */
  flags: RowFlag[];
  isMasked(column: Column): boolean;
  /** Returns the rule that a column has or gets through its links, which may be `keep`. */
  ruleOf(column: Column): MaskRule | undefined;
  /** Returns the key of `mask` that gives a column that rule. */
  patternOf(column: Column): string | undefined;
  /** Reads what the masks have to know of the source's rows. It has to be called before `apply`. */
  prepare(source: Source, scratch: Scratch): Promise<void>;
  /** Masks `tables`, `roots` and the values in `links`, takes the flags off, and counts into `masked`. */
  apply(extraction: Extraction): Extraction;
}

/** Checks the rules against the schema before any row is read. Mistakes go to `names`. */
export async function planMasking(settings: RowSettings['mask'], inputs: MaskPlanInputs): Promise<Masking> {
  const { walk } = inputs;
  const basePlan = await makeMaskPlan(settings, inputs);
  let prepared = basePlan;
  const links = new Set([...basePlan.columns.values()].flatMap(({ byLink }) => [...byLink.keys()]));
  return {
    flags: [...links, ...basePlan.conditions],
    isMasked: (column) => basePlan.columns.has(column),
    ruleOf: (column) => basePlan.groups.get(column)?.choice?.rule,
    patternOf: (column) => basePlan.groups.get(column)?.choice?.pattern,
    async prepare(source, scratch) {
      prepared = await avoidKeptValues(basePlan, { walk, source, scratch });
    },
    apply(extraction) {
      const plan = withParentKeys(prepared, extraction.links);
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
