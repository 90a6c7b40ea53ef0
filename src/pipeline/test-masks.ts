import { ConstraintTrial } from '../mask/fit/constraint-trial.js';
import { substituteRules } from '../mask/fit/substitute-rules.js';
import { type Masking, planMasking } from '../mask/index.js';
import { describeConstraint } from '../model/constraint.js';
import { silentContext } from '../model/context.js';
import { DataError } from '../model/errors.js';
import type { Breach, Extraction, TableData } from '../model/extraction.js';
import type { NamedRule } from '../model/job.js';
import type { Column } from '../model/schema.js';
import type { Source } from '../model/source.js';
import { NameResolver } from '../reflect/name-resolver.js';
import { spooled } from '../spill/spooled.js';
import { groupBy } from '../util/group-by.js';
import type { Compiled } from './compile.js';
import type { Run } from './run.js';

/** A test needs the job, with its masks, and its rows as they were before those. */
export interface MaskTestOptions {
  compiled: Compiled;
  masking: Masking;
  unmasked: Extraction;
  source: Source;
}

function describeRule(rule: NamedRule): string {
  return Object.keys(rule).length === 1 ? JSON.stringify(rule.rule) : JSON.stringify(rule);
}

/** Tests the masked rows of one table against those of its constraints that read a masked column. */
class TableTest {
  private real?: Promise<TableData>;

  constructor(
    private readonly masked: TableData,
    private readonly options: MaskTestOptions,
    private readonly run: Run,
  ) {}

  /** Warns of a constraint that is not known to hold, and returns the breach if it is known not to. */
  async breachOf(trial: ConstraintTrial): Promise<Breach | undefined> {
    const verdict = await trial.verdictOn(this.masked);
    if (verdict === 'met') return undefined;
    const { constraint } = trial;
    const columns = trial.columns.filter((column) => this.options.masking.isMasked(column));
    const names = columns.map(({ name }) => name).join(', ');
    const subject = `${constraint.table.id}: ${describeConstraint(constraint)}`;
    // If the real rows fail too, the server does not enforce the constraint, or will not work it out for this user.
    if (verdict === 'undecided' || (await trial.verdictOn(await this.realRows())) === 'broken') {
      this.run.warn(
        `${subject} reads the masked ${names}, and could not be tested in full. Loading fails if a masked value breaks it.`,
      );
      return undefined;
    }
    const message = `${subject} refuses the masked values of ${names}. ${await this.adviceOn(trial, columns)}`;
    return { constraint, message };
  }

  private async adviceOn(trial: ConstraintTrial, columns: Column[]): Promise<string> {
    const { masking } = this.options;
    const patterns = [...new Set(columns.flatMap((column) => masking.patternOf(column) ?? []))];
    const settings = patterns.map((pattern) => `mask.${pattern}`).join(' and ') || 'the mask';
    const given = columns.flatMap((column) => masking.ruleOf(column) ?? []);
    const unmasked = trial.columns.filter((column) => !columns.includes(column));
    for (const rule of substituteRules(trial.constraint.table, { given, unmasked })) {
      const rules = patterns.map((pattern): [string, NamedRule] => [pattern, rule]);
      if (rules.length > 0 && (await this.passes(trial, rules))) {
        return `Change ${settings}: the rule ${describeRule(rule)} would pass.`;
      }
    }
    return `Change ${settings} to a constant, a template or a function that meets it.`;
  }

  /** Masks the table's real rows by other rules, and tests those. */
  private async passes(trial: ConstraintTrial, rules: [string, NamedRule][]): Promise<boolean> {
    const { compiled, source, unmasked } = this.options;
    const names = new NameResolver(source.schema, () => undefined);
    const settings = { ...compiled.settings.mask, rules, strict: false };
    const masking = await planMasking(settings, { walk: compiled.walk, names, context: silentContext(), source });
    if (names.mistakes.length > 0) return false;
    const [data] = masking.apply({ ...unmasked, tables: [await this.realRows()], masked: new Map() }).tables;
    try {
      return (await trial.verdictOn(data)) === 'met';
    } catch (error) {
      if (error instanceof DataError) return false;
      throw error;
    }
  }

  /** Reads the table from the source once more, which only a run whose masks break a constraint has to. */
  private realRows(): Promise<TableData> {
    const [data] = this.options.unmasked.tables.filter(({ table }) => table === this.masked.table);
    this.real ??= spooled(data, this.run.scratch);
    return this.real;
  }
}

/**
 * Has the source test the masked rows against each check, domain and exclusion constraint that reads a masked column.
 * Those tables are masked now and wait in scratch space, so a breach is known before anything is written.
 */
export async function testMasks(extraction: Extraction, options: MaskTestOptions, run: Run): Promise<Extraction> {
  const { masking, source } = options;
  const hasMasked = (columns: Column[]): boolean => columns.some((column) => masking.isMasked(column));
  const maskedTables = extraction.tables.filter((data) => data.expectedRows !== 0 && hasMasked(data.columns));
  const constraints = await source.constraintsOf(maskedTables.map(({ table }) => table));
  const trials = constraints
    .map((constraint) => new ConstraintTrial(constraint, source, run.scratch))
    .filter(({ columns }) => hasMasked(columns));
  const trialsByTable = groupBy(trials, ({ constraint }) => constraint.table);

  const tables = [...extraction.tables];
  const breaches: Breach[] = [];
  for (const [at, data] of tables.entries()) {
    const own = trialsByTable.get(data.table);
    if (!own) continue;
    tables[at] = await spooled(data, run.scratch);
    const test = new TableTest(tables[at], options, run);
    for (const trial of own) {
      const breach = await test.breachOf(trial);
      if (breach) breaches.push(breach);
    }
  }
  return { ...extraction, tables, breaches };
}
