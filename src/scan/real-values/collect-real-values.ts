import { isSearchVector } from '../../discover/personal/judge-table.js';
import { KEYED_RULES } from '../../mask/rules/keyed-rules.js';
import type { TableData } from '../../model/extraction.js';
import type { MaskRule, MaskRuleName, SingleRule } from '../../model/job.js';
import { namedRulesIn, singleRulesOf } from '../../model/mask-rule.js';
import type { Column, Table, ValueType } from '../../model/schema.js';
import type { Row, Value } from '../../model/values.js';
import type { Scratch } from '../../spill/scratch.js';
import { type Copy, withMasks } from '../copy.js';
import { editsValue, type RuleOfRow, ruleOfRow } from '../row-rules.js';
import { isDocument, scalarsOf, textReader, valuesIn } from '../value-texts.js';
import { loadCommonWords } from './common-words.js';
import { isDistinctive } from './is-distinctive.js';
import { plainFormOf } from './plain-form.js';
import { type Origin, RealValues } from './real-values.js';
import { LONGEST } from './span-filter.js';

/** Values of these types are too few or too alike to tell a copy from a coincidence. */
const COMMON_TYPES: ValueType['kind'][] = ['boolean', 'enum', 'bits', 'float', 'date', 'time', 'timestamp', 'geometry'];

interface MaskedColumn {
  column: Column;
  origin: Origin;
  position: number;
  ruleOf: RuleOfRow;
  textsOf(value: Value): string[];
}

function ruleForCopies(rule: MaskRule): MaskRuleName {
  const [first] = singleRulesOf(rule);
  return first.rule !== 'function' && first.rule in KEYED_RULES && !editsValue(first) ? first.rule : 'hash';
}

const foundIn = (text: string): string[] => valuesIn(text).map(({ value }) => value);

/** Returns what a rule that edits a value has taken out of it. */
function takenOut(real: string[], masked: string[], rule: SingleRule): string[] {
  const left = new Set(masked.flatMap(scalarsOf));
  const redacts = namedRulesIn(rule).some((inner) => inner.rule === 'redact');
  return real.flatMap(scalarsOf).flatMap((scalar) => {
    if (left.has(scalar)) return [];
    const found = foundIn(scalar);
    // The other words of a redacted text stay on purpose.
    return redacts && found.length > 0 ? found : [scalar, ...found];
  });
}

/** Returns the values of a text that is replaced as a whole. A document is mostly about things, so its other strings do not count. */
function replacedIn(text: string, { column }: MaskedColumn): string[] {
  const found = foundIn(text);
  return found[0] === text || isSearchVector(column) || isDocument(text) ? found : [text, ...found];
}

/** Only these rules have to be run to learn which values they hide. */
const hidesUnknownParts = ({ rule }: SingleRule): boolean => rule === 'json' || rule === 'function';

/** Reads the copied rows' masked columns, and remembers the values that the masks hide. */
class Collector {
  /** A linked column only repeats its parent's values. */
  private readonly linked: Set<Column>;

  constructor(
    private readonly copy: Copy,
    private readonly values: RealValues,
    private readonly commonWords: Set<string>,
  ) {
    const { links, excluded } = copy.graph;
    const whole = links.filter(({ key, parent }) => key.where === undefined && !excluded.has(parent));
    const own = new Set(links.flatMap(({ parentColumns }) => parentColumns));
    this.linked = new Set(whole.flatMap(({ columns }) => columns).filter((column) => !own.has(column)));
  }

  async addTable(table: Table): Promise<void> {
    const { masking } = this.copy;
    const data = this.copy.readAgain(table);
    const columns = this.maskedColumnsOf(data);
    if (columns.length === 0) return;
    const rules = columns.flatMap(({ column }) => singleRulesOf(masking?.ruleOf(column) ?? { rule: 'keep' }));
    const paired = withMasks(data, { ...this.copy, masking: rules.some(hidesUnknownParts) ? masking : undefined });
    const maskedPositions = columns.map(({ column }) => paired.columns.indexOf(column));
    for await (const batch of paired.batches()) {
      for (const [at, real] of batch.real.entries()) {
        for (const [index, column] of columns.entries()) {
          this.addValue(column, real, batch.masked[at][maskedPositions[index]]);
        }
        this.addFullNames(columns, real);
      }
    }
  }

  private maskedColumnsOf(data: TableData): MaskedColumn[] {
    return data.columns.flatMap((column, position) => {
      const rule = this.copy.masking?.ruleOf(column);
      if (!rule || rule.rule === 'keep' || this.linked.has(column) || COMMON_TYPES.includes(column.type.kind))
        return [];
      const origin = { name: `${data.table.id}.${column.name}`, rule: ruleForCopies(rule) };
      return { column, origin, position, ruleOf: ruleOfRow(rule, data), textsOf: textReader(column) };
    });
  }

  private addValue(column: MaskedColumn, real: Row, masked: Value): void {
    const rule = column.ruleOf(real);
    if (!rule || rule.rule === 'keep') return;
    const texts = column.textsOf(real[column.position]);
    let hidden: string[];
    if (rule.rule === 'redact') hidden = texts.flatMap(foundIn);
    else if (hidesUnknownParts(rule)) hidden = takenOut(texts, column.textsOf(masked), rule);
    else hidden = texts.flatMap((text) => replacedIn(text, column));
    for (const value of hidden) this.add(value, rule.rule, column.origin);
  }

  /** A first or a last name alone is mostly common, but the two together are not. */
  private addFullNames(columns: MaskedColumn[], real: Row): void {
    const under = (name: MaskRuleName): MaskedColumn[] =>
      columns.filter(({ ruleOf, position }) => real[position] && ruleOf(real)?.rule === name);
    for (const first of under('first_name')) {
      for (const last of under('last_name')) {
        const names = [real[first.position], real[last.position]];
        this.add(names.join(' '), 'name', last.origin);
        this.add(names.reverse().join(' '), 'name', last.origin);
      }
    }
  }

  private add(value: string, rule: SingleRule['rule'], origin: Origin): void {
    const plainForm = plainFormOf(value, LONGEST);
    if (isDistinctive({ value, plainForm, rule }, this.commonWords)) this.values.add(value, plainForm, origin);
  }
}

/** Returns the real values that the masks hide in the copied rows, less the short and common ones. */
export async function collectRealValues(copy: Copy, scratch: Scratch): Promise<RealValues> {
  const values = new RealValues(scratch);
  if (!copy.masking) return values;
  const collector = new Collector(copy, values, await loadCommonWords());
  for (const table of copy.tables) await collector.addTable(table);
  return values;
}
