import { mapInnerTexts } from '../../codec/inner-texts.js';
import { findValues, mayHoldValues, type ValueKind } from '../finders/index.js';
import type { ColumnLimits } from './column-limits.js';
import type { MaskText, RuleTools } from './rule-tools.js';
import { emailMinLength, SHORT_DOMAIN } from './stand-ins.js';

type StandIn = (value: string, kind: ValueKind) => string;

/** Each kind of value is replaced by the rule that a column of such values would get. */
async function standInOf({ standIn }: RuleTools, unique?: boolean): Promise<StandIn> {
  const email = await standIn('email');
  const rules: Record<ValueKind, MaskText> = {
    // An address that was found in a URL is the same person's.
    email: (address) =>
      address.includes('@') ? email(address) : encodeURIComponent(email(decodeURIComponent(address))),
    phone: await standIn('phone', unique),
    card: await standIn('credit_card'),
    iban: await standIn('scramble'),
    ip: await standIn('ip', unique),
  };
  return (value, kind) => rules[kind](value);
}

/** Returns stand-ins that are no longer than the values that they replace. */
function shortened(standIn: StandIn, scramble: MaskText): StandIn {
  return (value, kind) => {
    const full = standIn(value, kind);
    if (full.length <= value.length) return full;
    if (kind === 'phone') return full.replace(/\D/g, '').slice(-value.length);
    const tag = /(\w+)@/.exec(full)?.[1];
    if (tag === undefined || value.length < emailMinLength(false)) return scramble(value);
    return tag.slice(0, value.length - SHORT_DOMAIN.length) + SHORT_DOMAIN;
  };
}

function replaceValues(whole: string, standIns: { values: StandIn; keys: StandIn }): string {
  if (!mayHoldValues(whole)) return whole;
  return mapInnerTexts(whole, (text, { before, isKey }) => {
    const standIn = isKey ? standIns.keys : standIns.values;
    let result = '';
    let copied = 0;
    for (const { kind, start, end } of findValues(text, isKey ? '' : before)) {
      result += text.slice(copied, start) + standIn(text.slice(start, end), kind);
      copied = end;
    }
    return result + text.slice(copied);
  });
}

function fits(text: string, { maxLength, maxBytes }: ColumnLimits): boolean {
  const fitsLength = text.length <= maxLength || [...text].length <= maxLength;
  return fitsLength && (maxBytes === Number.POSITIVE_INFINITY || Buffer.byteLength(text) <= maxBytes);
}

/** Implements `redact`. A text that would outgrow its column gets shorter stand-ins, so that none of its words is cut off. */
export async function redact(tools: RuleTools): Promise<MaskText> {
  const scramble = await tools.standIn('scramble');
  // Keys are replaced as in a unique column, since an object would lose a member if two of its keys became one.
  const full = { values: await standInOf(tools), keys: await standInOf(tools, true) };
  const short = { values: shortened(full.values, scramble), keys: scramble };
  return (text) => {
    const redacted = replaceValues(text, full);
    return fits(redacted, tools.limits) ? redacted : replaceValues(text, short);
  };
}
