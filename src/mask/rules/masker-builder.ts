import { mapArrayElements } from '../../codec/array-text.js';
import type { MaskOptions, MaskRule } from '../../model/job.js';
import { cutToLength } from '../../translate/fitters/text-fitters.js';
import { MaskKey } from '../keyed/mask-key.js';
import { Permuter } from '../keyed/permuter.js';
import { clearText, detached, inFormOf, type Masker, Unmaskable } from '../masker.js';
import { type ColumnLimits, limitsOf } from './column-limits.js';
import { functionMasker } from './function-masker.js';
import { KEYED_RULES, type KeyedRule, type KeyedRuleName } from './keyed-rules.js';
import { fromPlain } from './plain-values.js';
import type { MaskText, RuleTools } from './rule-tools.js';
import { loadWords, type Words } from './words.js';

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

async function keyedMasker(rule: KeyedRule, tools: RuleTools, linked: boolean): Promise<Masker> {
  const derive = await rule.text(tools);
  // Like NULL, empty text says that there is no value, and partial indexes and checks rely on that.
  const changeOnce = (text: string): string => (text === '' ? text : derive(text));
  const change = linked ? remembering(changeOnce) : changeOnce;
  return (value, column) => {
    if (rule.bytes && value instanceof Buffer) return rule.bytes(value, tools);
    const { type } = column;
    const text = clearText(value, column);
    if (type.kind === 'array') return mapArrayElements(text, change);
    const changed = change(text);
    if (type.kind !== 'text' || cutToLength(changed, type) === changed) return inFormOf(value, changed);
    throw new Unmaskable(`a masked value does not fit ${column.declared}`);
  };
}

/** Returns a function that turns a rule into its Masker, or into undefined for `keep`. */
export function maskerBuilder(
  secret: string,
): (rule: MaskRule, limits: ColumnLimits, linked: boolean) => Promise<Masker | undefined> {
  let loading: Promise<Words> | undefined;
  const words = (): Promise<Words> => (loading ??= loadWords());
  const keys = new Map<string, Pick<RuleTools, 'key' | 'permuter'>>();
  const toolsFor = (name: KeyedRuleName, options: MaskOptions, limits: ColumnLimits): RuleTools => {
    const key = new MaskKey(secret, name);
    const shared = keys.get(name) ?? { key, permuter: new Permuter(key) };
    keys.set(name, shared);
    const standIn: RuleTools['standIn'] = async (other) =>
      KEYED_RULES[other].text(toolsFor(other, options, limitsOf([], limits.unique)));
    return { ...shared, limits, words, options, standIn };
  };
  return async (rule, limits, linked) => {
    if (rule.rule === 'function') return functionMasker(rule.call, linked);
    if (rule.rule === 'keep') return undefined;
    if (rule.rule === 'null') return () => null;
    if (rule.rule === 'constant') return (value, column) => fromPlain(rule.value, column, value) ?? null;
    if (rule.rule === 'list' || rule.rule === 'json' || rule.rule === 'template') {
      return () => {
        throw new Unmaskable(`the rule ${rule.rule} is not built yet`);
      };
    }
    return keyedMasker(KEYED_RULES[rule.rule], toolsFor(rule.rule, rule, limits), linked);
  };
}
