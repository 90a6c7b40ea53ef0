import type { ValueType } from '../../model/schema.js';
import { Misfit } from '../misfit.js';
import { type FitContext, type Fitter, isNumeric, isTemporal, type TypeOf } from './fitter.js';
import { decimalFitter, floatFitter, integerFitter } from './number-fitters.js';
import { jsonFitter, textFitter } from './text-fitters.js';
import { momentFitter, timeFitter } from './time-fitters.js';

const UUID = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{32})$/i;

/** Returns a fitter for a type that has no nearest value: text passes as it is, or not at all. */
function requiring(fits: (text: string) => boolean, reason: string): Fitter {
  return (text) => (fits(text) ? text : new Misfit(reason));
}

function booleanFitter({ limits }: FitContext): Fitter {
  const yes = limits.dynamicTypes ? '1' : 't';
  const no = limits.dynamicTypes ? '0' : 'f';
  return (text) => {
    if (/^(1|t|true)$/i.test(text)) return yes;
    if (/^(0|f|false)$/i.test(text)) return no;
    return new Misfit('is neither true nor false', Number(text) ? yes : undefined);
  };
}

function bitsFitter({ length = Number.POSITIVE_INFINITY }: TypeOf<'bits'>, { declared }: FitContext): Fitter {
  return requiring((text) => /^[01]*$/.test(text) && text.length <= length, `does not fit ${declared}`);
}

/** Returns a fitter for the few cases in which the column's type alone does not decide. */
function specialFitter(type: ValueType, { from, declared, limits }: FitContext): Fitter | undefined {
  // SQLite keeps any text, so dates of every kind pass, less the zone that they all share.
  if (limits.dynamicTypes && isTemporal(type)) return (text) => text.replace(/\+00$/, '');
  // Django keeps a UUID as 32 hex digits.
  if (from.kind === 'uuid' && type.kind === 'text' && type.length === 32) return (text) => text.replaceAll('-', '');
  if (isNumeric(from) && type.kind === 'other') return () => new Misfit(`is a number, not ${declared}`);
  return undefined;
}

/** Returns the fitter for a column of the given type. Loads, dumps and masks all decide by it whether a value fits. */
export function fitterFor(type: ValueType, context: FitContext): Fitter {
  const special = specialFitter(type, context);
  if (special) return special;
  switch (type.kind) {
    case 'integer':
      return integerFitter(type, context);
    case 'decimal':
      return decimalFitter(type, context);
    case 'float':
      return floatFitter(type, context);
    case 'boolean':
      return booleanFitter(context);
    case 'date':
    case 'timestamp':
      return momentFitter(type, context);
    case 'time':
      return timeFitter(type, context);
    case 'uuid':
      return requiring((text) => UUID.test(text), 'is not a UUID');
    case 'enum':
      return requiring((text) => type.labels.includes(text), "is not one of the column's labels");
    case 'bits':
      return bitsFitter(type, context);
    case 'array':
      return requiring(() => context.from.kind === 'array', `is not an array that ${context.declared} can hold`);
    case 'json':
      return jsonFitter(type, context);
    default:
      return textFitter(type.kind === 'text' ? type : { kind: 'text' }, context);
  }
}
