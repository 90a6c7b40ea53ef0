import { shortestFloat32 } from '../../codec/floats.js';
import { plainDigits, survivesAsDouble } from '../../codec/json.js';
import { Misfit } from '../misfit.js';
import type { FitContext, Fitter, TypeOf } from './fitter.js';

const DECIMAL = /^([-+]?)(\d+)(?:\.(\d*))?$/;
const FLOAT = /^[-+]?([\d.]+(e[-+]?\d+)?|Infinity)$/i;
const NOT_FINITE = /^(NaN|-?Infinity)$/;
const LARGEST_FLOAT32 = 3.4028234663852886e38;

/** The bounds of a fixed-point type are counted in units of its last decimal place. */
interface FixedPoint {
  scale: number;
  least: bigint;
  most: bigint;
}

/** Returns the number times 10^scale, rounded half away from zero, or undefined if the text is no finite number. */
function toUnits(text: string, scale: number): { units: bigint; exact: boolean } | undefined {
  const [, sign, whole, fraction = ''] = DECIMAL.exec(plainDigits(text)) ?? [];
  if (whole === undefined) return undefined;
  const dropped = fraction.slice(scale);
  const size = BigInt(whole + fraction.slice(0, scale).padEnd(scale, '0')) + (dropped >= '5' ? 1n : 0n);
  return { units: sign === '-' ? -size : size, exact: !/[1-9]/.test(dropped) };
}

function fromUnits(units: bigint, scale: number): string {
  const sign = units < 0n ? '-' : '';
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, '0');
  if (scale <= 0) return sign + digits;
  return `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function fitFixedPoint(text: string, { scale, least, most }: FixedPoint, declared: string): string | Misfit {
  const number = toUnits(text, scale);
  if (!number) {
    const reason = `is not a number that ${declared} can hold`;
    if (text === 'Infinity') return new Misfit(reason, fromUnits(most, scale));
    if (text === '-Infinity') return new Misfit(reason, fromUnits(least, scale));
    return new Misfit(reason);
  }
  const { units, exact } = number;
  if (units < least || units > most) {
    return new Misfit(`is out of range for ${declared}`, fromUnits(units < least ? least : most, scale));
  }
  const rounded = fromUnits(units, scale);
  return exact ? rounded : new Misfit(`has more decimals than ${declared} keeps`, rounded);
}

export function integerFitter({ bits, unsigned, range }: TypeOf<'integer'>, { declared }: FitContext): Fitter {
  if (range) {
    const bounds = { scale: 0, least: BigInt(range[0]), most: BigInt(range[1]) };
    return (text) => fitFixedPoint(text, bounds, declared);
  }
  const least = unsigned ? 0n : -(2n ** BigInt(bits - 1));
  const most = 2n ** BigInt(unsigned ? bits : bits - 1) - 1n;
  const bounds = { scale: 0, least, most };
  // A positive number with fewer digits than the largest one needs no arithmetic.
  const surelyFits = new RegExp(`^[1-9]\\d{0,${most.toString().length - 2}}$`);
  return (text) => (surelyFits.test(text) ? text : fitFixedPoint(text, bounds, declared));
}

function unboundedDecimalFitter({ limits }: FitContext): Fitter {
  return (text) => {
    const digits = plainDigits(text);
    const fits = DECIMAL.test(digits) || limits.dynamicTypes || (limits.nan && NOT_FINITE.test(text));
    return fits ? digits : new Misfit('is not a number');
  };
}

export function decimalFitter({ precision, scale = 0, loose }: TypeOf<'decimal'>, context: FitContext): Fitter {
  if (precision === undefined || loose) return unboundedDecimalFitter(context);
  const { declared, limits } = context;
  const most = 10n ** BigInt(precision) - 1n;
  const bounds = { scale, least: -most, most };
  const fraction = scale > 0 ? `(\\.\\d{1,${scale}})?` : '';
  const surelyFits = new RegExp(`^-?(0|\\d{0,${precision - scale}})(?<=\\d)${fraction}$`);
  return (text) => {
    if (surelyFits.test(text) || (text === 'NaN' && limits.nan)) return text;
    return fitFixedPoint(text, bounds, declared);
  };
}

/** Returns the float that a column of this type stores for the number. It is infinite if the number is too large. */
export function storedFloat(number: number, { bits }: TypeOf<'float'>): number {
  return bits === 32 ? Math.fround(number) : number;
}

/** Returns a Misfit if a type such as MySQL's `float(7,2)` would round the number. */
function decimalsMisfit(text: string, decimals: number, declared: string): Misfit | undefined {
  const rounded = toUnits(text, decimals);
  if (!rounded || rounded.exact) return undefined;
  return new Misfit(`has more decimals than ${declared} keeps`, fromUnits(rounded.units, decimals));
}

export function floatFitter(type: TypeOf<'float'>, { from, declared, limits }: FitContext): Fitter {
  const most = type.bits === 32 ? LARGEST_FLOAT32 : Number.MAX_VALUE;
  const fitDigits = (text: string, number: number): string | Misfit => {
    const stored = storedFloat(number, type);
    if (!Number.isFinite(stored)) {
      return new Misfit(`is out of range for ${declared}`, String(Math.sign(number) * most));
    }
    const shown = type.bits === 32 ? shortestFloat32(number) : String(number);
    const isDouble = from.kind === 'float' || survivesAsDouble(text);
    const isExact = isDouble && (Number(shown) === number || stored === number);
    return isExact ? text : new Misfit(`has more digits than ${declared} keeps`, shown);
  };
  return (text) => {
    if (text === 'NaN') return limits.nan ? text : new Misfit(`has no form in ${declared}`);
    const number = Number(text);
    if (Number.isNaN(number) || !FLOAT.test(text)) return new Misfit('is not a number');
    if (NOT_FINITE.test(text) && limits.infinity) return text;
    if (type.decimals === undefined) return fitDigits(text, number);
    return decimalsMisfit(text, type.decimals, declared) ?? fitDigits(text, number);
  };
}
