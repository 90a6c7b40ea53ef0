import type { MaskOptions, NamedRule, SingleRule } from '../../model/job.js';
import { getOrCreate } from '../../util/get-or-create.js';
import { jsonMasker, type PrepareRule } from '../json/json-masker.js';
import { MaskKey } from '../keyed/mask-key.js';
import { Permuter } from '../keyed/permuter.js';
import { detached, type InputColumns, type Masker } from '../masker.js';
import { type ColumnLimits, limitsOf } from './column-limits.js';
import { constantFor } from './constant.js';
import { sharedDateShifts } from './date-shift.js';
import { functionMasker } from './function-masker.js';
import { KEYED_RULES, type KeyedRuleName } from './keyed-rules.js';
import type { MaskText, RuleTools } from './rule-tools.js';
import { templateFiller, templateMasker } from './template.js';
import { type ChangeText, partsMasker, textMasker } from './text-masker.js';
import { loadWords, type Words } from './words.js';

/** This says how a rule is used, beyond the limits of its columns. */
export interface RuleUse {
  /** Links join several columns, so a value comes again and again. */
  linked?: boolean;
  inputs?: InputColumns;
}

type KeyedUse = NamedRule & { rule: KeyedRuleName };

const NO_INPUTS: InputColumns = new Map();
const REMEMBERED = 50_000;

/** Caches recent results, as a key comes again in each of its children. */
function remembering(change: MaskText): MaskText {
  const known = new Map<string, string>();
  return (text) => {
    let changed = known.get(text);
    if (changed !== undefined) return changed;
    if (known.size === REMEMBERED) known.clear();
    const kept = text.length > 12 ? detached(text) : text;
    changed = change(kept);
    known.set(kept, changed);
    return changed;
  };
}

/** Tells whether a rule changes only parts of a value, and so may leave a whole value as it is. */
export function changesParts({ rule }: SingleRule): boolean {
  return rule === 'json' || rule === 'redact';
}

/** Turns rules into maskers that share one secret. */
export class MaskerBuilder {
  private words?: Promise<Words>;
  private readonly keys = new Map<string, Pick<RuleTools, 'key' | 'permuter'>>();

  constructor(private readonly secret: string) {}

  /** Returns the masker of a rule, or undefined for `keep`. */
  async build(rule: SingleRule, limits: ColumnLimits, use: RuleUse = {}): Promise<Masker | undefined> {
    switch (rule.rule) {
      case 'function':
        return functionMasker(rule.call, use.linked ?? false);
      case 'keep':
        return undefined;
      case 'null':
        return () => null;
      case 'constant':
        return (value, column) => constantFor(rule.value ?? null, column, value) ?? null;
      case 'template':
        return templateMasker(String(rule.value), use.inputs ?? NO_INPUTS);
      case 'json':
        return partsMasker(await this.prepareJson(rule, limits, use));
      default:
        return this.keyedMasker({ ...rule, rule: rule.rule }, limits, use);
    }
  }

  private async keyedMasker(rule: KeyedUse, limits: ColumnLimits, use: RuleUse): Promise<Masker> {
    const change = await this.prepareKeyed(rule, limits, use);
    if (changesParts(rule)) return partsMasker(change);
    const { bytes } = KEYED_RULES[rule.rule];
    if (!bytes) return textMasker(change);
    const tools = this.toolsFor(rule.rule, rule, limits);
    const maskText = textMasker(change, { decodesBytes: false });
    return (value, column, row) => (value instanceof Buffer ? bytes(value, tools) : maskText(value, column, row));
  }

  private async prepareKeyed(rule: KeyedUse, limits: ColumnLimits, use: RuleUse): Promise<ChangeText> {
    const tools = this.toolsFor(rule.rule, rule, limits);
    if (rule.by !== undefined) return sharedDateShifts(rule.by, tools, use.inputs ?? NO_INPUTS);
    const derive = await KEYED_RULES[rule.rule].text(tools);
    // Like NULL, empty text says that there is no value, and partial indexes and checks rely on that.
    const change = (text: string): string => (text === '' ? text : derive(text));
    return use.linked ? remembering(change) : change;
  }

  /** A member is masked as a column of any length would be, so that copies of a value agree. */
  private prepareJson(rule: NamedRule, limits: ColumnLimits, { inputs = NO_INPUTS }: RuleUse): Promise<ChangeText> {
    const prepare: PrepareRule = async (member, holds) => {
      const memberLimits = {
        ...limitsOf([], limits.unique),
        numeric: holds === 'numbers',
        repertoire: limits.repertoire,
      };
      if (member.rule === 'template') return templateFiller(String(member.value), inputs);
      if (member.rule === 'json') return this.prepareJson(member, memberLimits, { inputs });
      return this.prepareKeyed({ ...member, rule: member.rule }, memberLimits, { inputs });
    };
    return jsonMasker(rule, prepare);
  }

  private toolsFor(name: KeyedRuleName, options: MaskOptions, limits: ColumnLimits): RuleTools {
    const shared = getOrCreate(this.keys, name, () => {
      const key = new MaskKey(this.secret, name);
      return { key, permuter: new Permuter(key) };
    });
    const words = (): Promise<Words> => (this.words ??= loadWords());
    const standIn: RuleTools['standIn'] = async (other, unique = limits.unique) =>
      KEYED_RULES[other].text(this.toolsFor(other, options, limitsOf([], unique)));
    return { ...shared, limits, words, options, standIn };
  }
}
