import { shortestFloat32 } from '../../codec/floats.js';
import { jsonNumberKind, plainDigits, survivesAsDouble } from '../../codec/json.js';
import type { ValueLimits } from '../../model/engine.js';
import type { ValueType } from '../../model/schema.js';
import { Misfit } from '../misfit.js';

type Of<Kind> = Extract<ValueType, { kind: Kind }>;

const DECIMAL = /^([-+]?)(\d+)(?:\.(\d*))?$/;
const NOT_FINITE = /^(NaN|-?Infinity)$/;

/** The number times 10^scale, rounded half away from zero, and whether that was exact. */
function scaled(text: string, scale: number): { units: bigint; exact: boolean } | undefined {
  const [, sign, whole, fraction = ''] = DECIMAL.exec(plainDigits(text)) ?? [];
  if (whole === undefined) return undefined;
  const dropped = fraction.slice(scale);
  const size = BigInt(whole + fraction.slice(0, scale).padEnd(scale, '0')) + (dropped >= '5' ? 1n : 0n);
  return { units: sign === '-' ? -size : size, exact: !/[1-9]/.test(dropped) };
}

function unscaled(units: bigint, scale: number): string {
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, '0');
  return `${units < 0n ? '-' : ''}${scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
}

function fitUnits(text: string, scale: number, least: bigint, most: bigint, declared: string): string | Misfit {
  const number = scaled(text, scale);
  if (!number) {
    const bound = text === 'Infinity' ? most : text === '-Infinity' ? least : undefined;
    return new Misfit(
      `is not a number that ${declared} can hold`,
      bound === undefined ? undefined : unscaled(bound, scale),
    );
  }
  const { units, exact } = number;
  if (units < least || units > most) {
    return new Misfit(`is out of range for ${declared}`, unscaled(units < least ? least : most, scale));
  }
  return exact
    ? unscaled(units, scale)
    : new Misfit(`has more decimals than ${declared} keeps`, unscaled(units, scale));
}

export function integerFitter(
  { bits, unsigned, range }: Of<'integer'>,
  declared: string,
): (text: string) => string | Misfit {
  if (range) return (text) => fitUnits(text, 0, BigInt(range[0]), BigInt(range[1]), declared);
  const least = unsigned ? 0n : -(2n ** BigInt(bits - 1));
  const most = 2n ** BigInt(unsigned ? bits : bits - 1) - 1n;
  const surelyFits = new RegExp(`^[1-9]\\d{0,${most.toString().length - 2}}$`);
  return (text) => (surelyFits.test(text) ? text : fitUnits(text, 0, least, most, declared));
}

export function decimalFitter(
  type: Of<'decimal'>,
  declared: string,
  limits: ValueLimits,
): (text: string) => string | Misfit {
  const { precision, scale = 0 } = type;
  if (precision === undefined || type.loose) {
    return (text) => {
      const digits = plainDigits(text);
      const known = DECIMAL.test(digits) || limits.dynamicTypes || (limits.nan && NOT_FINITE.test(text));
      return known ? digits : new Misfit('is not a number');
    };
  }
  const most = 10n ** BigInt(precision) - 1n;
  const surelyFits = new RegExp(
    `^-?(0|\\d{0,${precision - scale}})(?<=\\d)${scale > 0 ? `(\\.\\d{1,${scale}})?` : ''}$`,
  );
  return (text) =>
    surelyFits.test(text) || (text === 'NaN' && limits.nan) ? text : fitUnits(text, scale, -most, most, declared);
}

/** The first number in a JSON text that MySQL has no type for. */
export function longNumberIn(json: string): string | undefined {
  if (!/[\d.]{31}|\d[eE]/.test(json)) return undefined;
  const bare = json.replace(/\\./gs, '').replace(/"[^"]*"/g, '');
  return bare.match(/-?\d[\d.eE+-]*/g)?.find((text) => jsonNumberKind(text) === undefined);
}

export function floatFitter(
  type: Of<'float'>,
  from: ValueType,
  declared: string,
  limits: ValueLimits,
): (text: string) => string | Misfit {
  const most = type.bits === 32 ? 3.4028234663852886e38 : Number.MAX_VALUE;
  return (text) => {
    const number = Number(text);
    if (text === 'NaN') return limits.nan ? text : new Misfit(`has no form in ${declared}`);
    if (Number.isNaN(number) || !/^[-+]?([\d.]+(e[-+]?\d+)?|Infinity)$/i.test(text)) {
      return new Misfit('is not a number');
    }
    if (NOT_FINITE.test(text) && limits.infinity) return text;
    const rounded = type.decimals === undefined ? undefined : scaled(text, type.decimals);
    if (rounded && !rounded.exact) {
      return new Misfit(`has more decimals than ${declared} keeps`, unscaled(rounded.units, type.decimals ?? 0));
    }
    const stored = type.bits === 32 ? Math.fround(number) : number;
    if (!Number.isFinite(stored)) {
      return new Misfit(`is out of range for ${declared}`, String(Math.sign(number) * most));
    }
    const shown = type.bits === 32 ? shortestFloat32(number) : String(number);
    const exact = (from.kind === 'float' || survivesAsDouble(text)) && (Number(shown) === number || stored === number);
    return exact ? text : new Misfit(`has more digits than ${declared} keeps`, shown);
  };
}
