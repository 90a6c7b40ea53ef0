import { isSearchVector } from '../../discover/personal/judge-table.js';
import { KEYED_RULES } from '../../mask/rules/keyed-rules.js';
import type { TableData } from '../../model/extraction.js';
import type { MaskRule, MaskRuleName, SingleRule } from '../../model/job.js';
import { singleRulesOf } from '../../model/mask-rule.js';
import type { Column } from '../../model/schema.js';
import type { Row, Value } from '../../model/values.js';
import { getOrCreate } from '../../util/get-or-create.js';
import { type RuleOfRow, ruleOfRow } from '../row-rules.js';
import { textReader } from '../value-texts.js';
import { foundIn, type HiddenValue, type HiddenValues, hiddenValuesUnder, takenOut } from './hidden-values.js';
import type { Origin } from './real-values.js';

/** A rule with a value or a function of its own is no advice for another column. */
function ruleForCopies(rule: HiddenValue['rule']): MaskRuleName {
  return rule !== 'function' && rule in KEYED_RULES ? rule : 'hash';
}

/** Tells which real values a column's rule hides in each row. */
export class MaskedColumn {
  /** Only a run of the function shows what it hides. */
  readonly hasFunction: boolean;
  private readonly position: number;
  private readonly ruleOf: RuleOfRow;
  private readonly textsOf: (value: Value) => string[];
  private readonly readers = new Map<SingleRule, HiddenValues>();
  private readonly origins = { sure: new Map<string, Origin>(), ordinary: new Map<string, Origin>() };

  constructor(
    readonly column: Column,
    rule: MaskRule,
    private readonly data: TableData,
  ) {
    this.position = data.columns.indexOf(column);
    this.ruleOf = ruleOfRow(rule, data);
    this.textsOf = textReader(column);
    this.hasFunction = singleRulesOf(rule).some((single) => single.rule === 'function');
    for (const single of singleRulesOf(rule)) {
      if (single.rule === 'function' || single.rule === 'keep') continue;
      this.readers.set(single, isSearchVector(column) ? foundIn : hiddenValuesUnder(single));
    }
  }

  /** `masked` is the value after its mask, which is needed only under a function. */
  hiddenIn(real: Row, masked: Value): HiddenValue[] {
    const rule = this.ruleOf(real);
    const texts = this.textsOf(real[this.position]);
    if (rule?.rule === 'function') return takenOut(texts, this.textsOf(masked));
    const reader = rule && this.readers.get(rule);
    if (!reader) return [];
    return texts.length === 1 ? reader(texts[0]) : texts.flatMap(reader);
  }

  /** Returns the row's text, if it falls under the given rule. */
  textUnder(rule: MaskRuleName, real: Row): string | undefined {
    return this.ruleOf(real)?.rule === rule ? this.textsOf(real[this.position])[0] : undefined;
  }

  originOf(rule: HiddenValue['rule'], ordinary: boolean): Origin {
    const { table } = this.data;
    const create = (): Origin => ({
      table,
      name: `${table.id}.${this.column.name}`,
      rule: ruleForCopies(rule),
      ordinary,
    });
    return getOrCreate(ordinary ? this.origins.ordinary : this.origins.sure, rule, create);
  }
}
