import { isDocument } from '../codec/inner-texts.js';
import { isSearchVector } from '../discover/personal/judge-table.js';
import type { MaskRuleName } from '../model/job.js';
import type { Column, Table } from '../model/schema.js';
import type { Cell, Hit } from './checks/cell.js';
import type { ScanFinding } from './types.js';

function countIn<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

const commonest = <Key>(counts: Map<Key, number>): [Key, number] | undefined =>
  [...counts].sort(([, a], [, b]) => b - a)[0];

/** Counts what is found in one column, and makes its finding. */
export class HitTally {
  private cells = 0;
  private rows = 0;
  private readonly kinds = new Map<Hit['kind'], number>();
  private readonly rules = new Map<MaskRuleName, number>();
  private readonly sources = new Set<string>();
  private allRedactable = true;
  private hasBinary?: boolean;
  private inDocuments?: boolean;

  constructor(
    private readonly table: Table,
    private readonly column: Column,
  ) {}

  /** This is the share of the column's values that have hits. */
  get share(): number {
    return this.rows / this.cells;
  }

  add({ texts, binary }: Cell, hits: Hit[]): void {
    this.cells++;
    this.hasBinary ||= binary;
    if (hits.length === 0) return;
    this.rows++;
    this.inDocuments ??= isDocument(texts[0]);
    const rule = hits.find((hit) => hit.rule)?.rule;
    if (rule) countIn(this.rules, rule);
    for (const { kind, source, redactable } of hits) {
      countIn(this.kinds, kind);
      if (source) this.sources.add(source);
      this.allRedactable &&= redactable;
    }
  }

  finding(): ScanFinding | undefined {
    const { table, column, rows, sources } = this;
    const kind = sources.size > 0 ? 'masked_value' : commonest(this.kinds)?.[0];
    if (!kind) return undefined;
    const finding: ScanFinding = { table: table.id, column: column.name, kind, rows };
    if (column.generated === undefined || column.generatedByApplication) finding.rule = this.helpingRule();
    if (sources.size > 0) finding.sources = [...sources].sort();
    return finding;
  }

  private helpingRule(): MaskRuleName {
    const { column } = this;
    if (isSearchVector(column)) return 'constant';
    if (column.type.kind === 'geometry') return column.nullable ? 'null' : 'constant';
    if (this.hasBinary) return column.nullable ? 'null' : 'hash';
    const [rule, rows = 0] = commonest(this.rules) ?? [];
    if (rule && rows > this.cells / 2) return rule;
    if (this.allRedactable) return 'redact';
    if (this.inDocuments) return 'json';
    return rule && rows === this.rows ? rule : 'text';
  }
}
