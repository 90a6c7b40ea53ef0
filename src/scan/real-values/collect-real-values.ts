import type { TableData } from '../../model/extraction.js';
import type { Column, Table, ValueType } from '../../model/schema.js';
import type { Row } from '../../model/values.js';
import type { Scratch } from '../../spill/scratch.js';
import { type Copy, withMasks } from '../copy.js';
import { loadCommonWords } from './common-words.js';
import type { HiddenValue } from './hidden-values.js';
import { isDistinctive, isLoneWord } from './is-distinctive.js';
import { MaskedColumn } from './masked-column.js';
import { plainFormOf } from './plain-form.js';
import { RealValues } from './real-values.js';
import { LONGEST } from './span-filter.js';

/** Values of these types are too few or too alike to tell a copy from a coincidence. */
const COMMON_TYPES: ValueType['kind'][] = ['boolean', 'enum', 'bits', 'float', 'date', 'time', 'timestamp', 'geometry'];

/** Reads the copied rows' masked columns, and remembers the values that the masks hide. */
class Collector {
  /** These columns only repeat their parents' values. */
  private readonly linked: Set<Column>;

  constructor(
    private readonly copy: Copy,
    private readonly values: RealValues,
    private readonly commonWords: Set<string>,
  ) {
    const { links, excluded } = copy.graph;
    const whole = links.filter(({ key, parent }) => key.where === undefined && !excluded.has(parent));
    const referenced = new Set(links.flatMap(({ parentColumns }) => parentColumns));
    this.linked = new Set(whole.flatMap(({ columns }) => columns).filter((column) => !referenced.has(column)));
  }

  async addTable(table: Table): Promise<void> {
    const { copy } = this;
    const data = copy.readAgain(table);
    const columns = this.maskedColumnsOf(data);
    if (columns.length === 0) return;
    const needsMasks = columns.some(({ hasFunction }) => hasFunction);
    const paired = withMasks(data, needsMasks ? copy : { ...copy, masking: undefined });
    for await (const { real, masked } of paired.batches()) {
      for (const column of columns) {
        const position = paired.columns.indexOf(column.column);
        for (let at = 0; at < real.length; at++) {
          for (const hidden of column.hiddenIn(real[at], masked[at][position])) this.add(hidden, column);
        }
      }
      if (columns.length > 1) for (const row of real) this.addFullNames(columns, row);
    }
  }

  private maskedColumnsOf(data: TableData): MaskedColumn[] {
    return data.columns.flatMap((column) => {
      const rule = this.copy.masking?.ruleOf(column);
      const isTelling = !this.linked.has(column) && !COMMON_TYPES.includes(column.type.kind);
      return rule && rule.rule !== 'keep' && isTelling ? new MaskedColumn(column, rule, data) : [];
    });
  }

  /** A first or a last name alone is mostly common, but the two together are not. */
  private addFullNames(columns: MaskedColumn[], real: Row): void {
    for (const column of columns) {
      const last = column.textUnder('last_name', real);
      if (last === undefined) continue;
      for (const first of columns.flatMap((other) => other.textUnder('first_name', real) ?? [])) {
        this.add({ value: `${first} ${last}`, rule: 'name' }, column);
        // In any list of names, one's last name stands before the next one's first name.
        this.add({ value: `${last} ${first}`, rule: 'name' }, column, true);
      }
    }
  }

  private add(hidden: HiddenValue, column: MaskedColumn, ordinary = isLoneWord(hidden)): void {
    const plainForm = plainFormOf(hidden.value, LONGEST);
    if (!isDistinctive(hidden, plainForm, this.commonWords)) return;
    this.values.add(hidden.value, plainForm, column.originOf(hidden.rule, ordinary));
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
