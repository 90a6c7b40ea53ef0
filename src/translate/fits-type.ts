import type { ValueLimits } from '../model/engine.js';
import type { ValueType } from '../model/schema.js';
import { type Fitter, isTemporal } from './fitters/fitter.js';
import { fitterFor } from './fitters/fitter-for.js';
import { storedFloat } from './fitters/number-fitters.js';
import { Misfit } from './misfit.js';

/** Only the type is asked about here. What one engine refuses besides, such as a NUL, is found when the rows are written. */
const LIMITS: ValueLimits = {
  nulInText: true,
  longJsonNumbers: true,
  nan: false,
  infinity: false,
  zeroDates: false,
  distantDates: false,
  dynamicTypes: false,
};

/** A fitter also reads notations that it has to rewrite, such as `1e3` for an integer. These need no rewriting. */
const NOTATIONS: Partial<Record<ValueType['kind'], RegExp>> = {
  integer: /^-?\d+$/,
  decimal: /^-?\d+(\.\d*)?$/,
  float: /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i,
  boolean: /^(true|false|t|f|1|0)$/,
  date: /^\d{4}-\d\d-\d\d$/,
  time: /^\d\d:\d\d(:\d\d(\.\d*)?)?$/,
  timestamp: /^\d{4}-\d\d-\d\d \d\d:\d\d(:\d\d(\.\d*)?)?$/,
  uuid: /^.{36}$/,
  array: /^(\[.*\]=)?\{.*\}$/s,
};
const DURATION_NOTATION = /^-?\d+:\d\d(:\d\d(\.\d+)?)?$/;

const fitters = new WeakMap<ValueType, Fitter>();

function cachedFitter(type: ValueType): Fitter {
  let fitter = fitters.get(type);
  if (!fitter) {
    // A fitter takes JSON that comes from a JSON column for valid, and this text does not come from one.
    const from: ValueType = type.kind === 'json' ? { kind: 'text' } : type;
    fitter = fitterFor(type, { from, declared: type.kind, engineTitle: '', limits: LIMITS });
    fitters.set(type, fitter);
  }
  return fitter;
}

/**
 * Servers read a point that no fraction follows, and MySQL and SQLite hold the year 0. The fitters take neither, so they
 * are shown the time without the point, in the year 400, which has the same calendar.
 */
function inFitterTerms(time: string): string {
  return time.replace(/\.$/, '').replace(/^0000-/, '0400-');
}

/** Tells whether a column of this type takes the text just as it is written. Masks ask this of constants and functions' results. */
export function fitsType(text: string, type: ValueType): boolean {
  if (type.kind === 'geometry') return false;
  const notation = type.kind === 'time' && type.duration ? DURATION_NOTATION : NOTATIONS[type.kind];
  if (notation && !notation.test(text)) return false;
  // A float is approximate, so a new value may be rounded where a copied one may not.
  if (type.kind === 'float') return Number.isFinite(storedFloat(Number(text), type));
  // MySQL's YEAR holds zero besides its range.
  if (type.kind === 'integer' && Number(text) === 0) return true;
  return !(cachedFitter(type)(isTemporal(type) ? inFitterTerms(text) : text) instanceof Misfit);
}
