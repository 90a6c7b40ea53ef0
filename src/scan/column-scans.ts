import type { Finding } from '../discover/personal/finding.js';
import { isBookkeeping } from '../discover/personal/names/subject.js';
import { findPersonalColumns } from '../discover/personal/personal-columns.js';
import { textsIn } from '../discover/personal/values/column-texts.js';
import { foundValuesOf } from '../discover/personal/values/found-values.js';
import { type Sample, type Samples, valuesOf } from '../discover/samples.js';
import { scalarType } from '../mask/rules/column-limits.js';
import type { TableData } from '../model/extraction.js';
import type { MaskRule } from '../model/job.js';
import { coversAllRows, singleRulesOf } from '../model/mask-rule.js';
import { type Column, keyOf, type Table, type ValueType } from '../model/schema.js';
import { withInputs } from '../reflect/column-inputs.js';
import { type Edge, reachable } from '../util/graph-algorithms.js';
import type { Check } from './checks/cell.js';
import { foundValuesCheck } from './checks/found-values.js';
import { maskedValuesCheck } from './checks/masked-values.js';
import { personalPlacesCheck } from './checks/personal-places.js';
import type { ColumnScan } from './column-scanner.js';
import type { Copy } from './copy.js';
import type { RealValues } from './real-values/real-values.js';
import { editsValue } from './row-rules.js';

const TEXTS: ValueType['kind'][] = ['text', 'json', 'bytes', 'any', 'other'];
/** These cannot hold words, but may be copies of a masked number or key. */
const CODES: ValueType['kind'][] = ['integer', 'decimal', 'uuid'];

interface ScannedTable {
  data: TableData;
  sample: Sample;
  maskedValues: Check;
}

/** Tells whether a rule makes every value anew, or accepts it. */
const settlesAll = (rule: MaskRule): boolean => coversAllRows(rule) && !singleRulesOf(rule).some(editsValue);

/** Decides which checks each column of the copy gets. */
export class ColumnScans {
  private readonly linked: Set<Column>;
  private readonly toParents: Edge<Table>[];

  private constructor(
    private readonly copy: Copy,
    private readonly values: RealValues,
    private readonly judged: { samples: Samples; findings: Map<Column, Finding> },
  ) {
    this.toParents = copy.graph.links.map(({ child, parent }) => [child, parent]);
    this.linked = new Set(copy.graph.links.flatMap(({ columns }) => columns));
  }

  /** The columns are judged by the samples that `init` reads, so the two agree on what looks personal. */
  static async of(copy: Copy, values: RealValues, samples: Samples): Promise<ColumnScans> {
    const personal = await findPersonalColumns(copy.tables, samples);
    const findings = new Map(personal.map(({ column, finding }) => [column, finding]));
    return new ColumnScans(copy, values, { samples, findings });
  }

  /** Returns the scans of those of a table's copied columns in which anything can be found. */
  async forTable(data: TableData, copied: Column[]): Promise<ColumnScan[]> {
    const sample = await this.judged.samples.of(data.table);
    const maskedValues = maskedValuesCheck(this.values, reachable([data.table], this.toParents));
    return copied.flatMap((column) => this.forColumn(column, { data, sample, maskedValues }) ?? []);
  }

  /** A copy of the schema computes a generated column anew, so its own rule hides nothing unless its inputs are masked. */
  private isComputedFromRealValues(column: Column, table: Table): boolean {
    const { graph, masking } = this.copy;
    if (column.generated === undefined || column.generatedByApplication) return false;
    return !withInputs([column], table, graph.schema).some((input) => !input.generated && masking?.isMasked(input));
  }

  private forColumn(column: Column, table: ScannedTable): ColumnScan | undefined {
    const { data } = table;
    const { masking } = this.copy;
    const given = masking?.ruleOf(column);
    const takesRealValue = given?.rule !== 'keep' && this.isComputedFromRealValues(column, data.table);
    const rule = takesRealValue ? undefined : given;
    if (rule && settlesAll(rule)) return undefined;
    const personal = this.personalChecks(column, table);
    const maskedValues = masking && this.mayHoldCopies(column, data.table) ? table.maskedValues : undefined;
    if (!maskedValues && personal.length === 0) return undefined;
    const isOfKeys = this.judged.findings.get(column)?.place === 'keys';
    const sparesRows = rule !== undefined && singleRulesOf(rule).length === 1 && !isOfKeys;
    const maskedByLinks = !given && masking?.isMasked(column) === true;
    return { column, rule, takesRealValue, maskedByLinks, sparesRows, maskedValues, personal };
  }

  /** The numbers of two tables' keys overlap without being copies. */
  private mayHoldCopies(column: Column, table: Table): boolean {
    const { kind } = scalarType(column);
    if (kind === 'integer' && (this.linked.has(column) || keyOf(table).includes(column))) return false;
    return TEXTS.includes(kind) || CODES.includes(kind);
  }

  private personalChecks(column: Column, { data, sample }: ScannedTable): Check[] {
    const finding = this.judged.findings.get(column);
    const places = finding && personalPlacesCheck(finding, data.columns);
    const checks = places ? [places] : [];
    if (!TEXTS.includes(scalarType(column).kind) || isBookkeeping(data.table.name)) return checks;
    const texts = valuesOf(sample, column).flatMap((value) => textsIn(value, column));
    const { lookAlikes } = foundValuesOf({ name: column.name, texts });
    const isPersonal = finding !== undefined && finding.kind !== 'free_text';
    return [...checks, foundValuesCheck(column, { isPersonal, lookAlikes })];
  }
}
