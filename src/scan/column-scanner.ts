import type { TableData } from '../model/extraction.js';
import type { MaskRule, SingleRule } from '../model/job.js';
import { singleRulesOf } from '../model/mask-rule.js';
import type { Column } from '../model/schema.js';
import type { Row, Value } from '../model/values.js';
import type { Cell, Check, Hit } from './checks/cell.js';
import { HitTally } from './hit-tally.js';
import { settledMemberEraser } from './json-members.js';
import { editsValue, type RuleOfRow, ruleOfRow } from './row-rules.js';
import type { ScanFinding } from './types.js';
import { isBinary, textReader } from './value-texts.js';

/** Doubtful hits count if this share of a column's values has them. */
const NO_COINCIDENCE = 0.1;

export interface ColumnScan {
  column: Column;
  rule?: MaskRule;
  /** The destination computes the column from unmasked inputs, whatever the masks make of it. */
  takesRealValue: boolean;
  /** Only some of its values change, as in a polymorphic column, though it has no rule of its own. */
  maskedByLinks: boolean;
  /** The rows that its rule's `where` passes over are kept on purpose, and are not just other keys' values. */
  sparesRows: boolean;
  maskedValues?: Check;
  /** These look for values that seem personal. */
  personal: Check[];
}

/** Checks one column of the copy, row by row. */
export class ColumnScanner {
  private readonly tallies: { all: HitTally; sure: HitTally };
  private readonly position: number;
  private readonly ruleOf: RuleOfRow;
  private readonly textsOf: (value: Value) => string[];
  private readonly erasers = new Map<SingleRule | undefined, (text: string) => string>();
  private readonly name: string;

  constructor(
    private readonly scan: ColumnScan,
    data: TableData,
  ) {
    const { column, rule } = scan;
    this.tallies = { all: new HitTally(data.table, column), sure: new HitTally(data.table, column) };
    this.position = data.columns.indexOf(column);
    this.ruleOf = ruleOfRow(rule, data);
    this.textsOf = textReader(column);
    this.name = `${data.table.id}.${column.name}`;
    for (const single of rule ? singleRulesOf(rule) : []) {
      if (single.rule === 'json') this.erasers.set(single, settledMemberEraser(single));
    }
  }

  add(realRow: Row, masked: Value): void {
    const real = realRow[this.position];
    const value = this.scan.takesRealValue ? real : masked;
    if (value === null) return;
    const rule = this.ruleOf(realRow);
    if (rule ? !editsValue(rule) : this.scan.maskedByLinks && value !== real) return;
    const erase = this.erasers.get(rule);
    const texts = erase ? this.textsOf(value).map(erase) : this.textsOf(value);
    if (texts.length === 0) return;
    const cell = {
      texts,
      binary: isBinary(value),
      realRow,
      realTexts: value === real ? undefined : this.textsOf(real),
    };
    let hits = !rule && this.scan.sparesRows ? this.hitsInSpared(cell) : this.hitsIn(cell);
    // What redact has left, such as a number in JSON, needs another rule.
    if (rule?.rule === 'redact') hits = hits.map((hit) => ({ ...hit, redactable: false }));
    this.tallies.all.add(cell, hits);
    this.tallies.sure.add(cell, hits.length === 0 ? hits : hits.filter(({ doubtful }) => !doubtful));
  }

  finding(): ScanFinding | undefined {
    const { all, sure } = this.tallies;
    return (all.share - sure.share >= NO_COINCIDENCE ? all : sure).finding();
  }

  private hitsIn(cell: Cell): Hit[] {
    let hits = this.scan.maskedValues?.(cell) ?? [];
    for (const check of this.scan.personal) {
      const more = check(cell);
      if (more.length > 0) hits = hits.concat(more);
    }
    return hits;
  }

  /** A row that is kept on purpose may look personal, and may be a masked row's namesake. It must hold nothing else of theirs. */
  private hitsInSpared(cell: Cell): Hit[] {
    const hits = this.scan.maskedValues?.(cell) ?? [];
    const isNamesake = ({ source, rule, redactable }: Hit): boolean => source === this.name && !!rule && !redactable;
    return hits.filter((hit) => !isNamesake(hit));
  }
}
