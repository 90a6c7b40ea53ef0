import { isJson, jsonNumberKind } from '../../codec/json.js';
import { Misfit } from '../misfit.js';
import type { FitContext, Fitter, TypeOf } from './fitter.js';

const ESCAPED_NUL = /(?<!\\)(\\\\)*\\u0000/;

/** Returns as much of the text as the type holds, without splitting a character. */
export function cutToLength(text: string, { length, bytes }: TypeOf<'text'>): string {
  const short = length !== undefined && text.length > length ? [...text].slice(0, length).join('') : text;
  if (bytes === undefined || short.length * 3 <= bytes || Buffer.byteLength(short) <= bytes) return short;
  const cut = Buffer.from(short).toString('utf8', 0, bytes);
  return cut.replace(/\ufffd$/, '');
}

export function textFitter(type: TypeOf<'text'>, { from, declared, engineTitle, limits }: FitContext): Fitter {
  const sourceIsPadded = from.kind === 'text' && from.padded;
  const dropsSpaces = type.padded && !sourceIsPadded && from.kind !== 'uuid';
  return (text) => {
    if (!limits.nulInText && text.includes('\0')) {
      const nearest = cutToLength(text.replaceAll('\0', ''), type);
      return new Misfit(`holds a NUL character, which ${engineTitle} does not allow in text`, nearest);
    }
    if (dropsSpaces && text.endsWith(' ')) {
      return new Misfit(`ends in spaces, which ${declared} drops`, cutToLength(text.trimEnd(), type));
    }
    const kept = cutToLength(text, type);
    return kept === text ? text : new Misfit(`is longer than ${declared} allows`, kept);
  };
}

/** Returns the first number in a JSON text that MySQL has no type for. */
function longNumberIn(json: string): string | undefined {
  if (!/[\d.]{31}|\d[eE]/.test(json)) return undefined;
  const withoutStrings = json.replace(/\\./gs, '').replace(/"[^"]*"/g, '');
  return withoutStrings.match(/-?\d[\d.eE+-]*/g)?.find((text) => jsonNumberKind(text) === undefined);
}

export function jsonFitter(type: TypeOf<'json'>, { from, declared, limits }: FitContext): Fitter {
  const isKnownValid = from.kind === 'array' || (from.kind === 'json' && !from.verbatim);
  const refusesNul = !type.verbatim && !limits.nulInText;
  const roundsNumbers = !type.verbatim && !limits.longJsonNumbers;
  return (text) => {
    if (!isKnownValid && !isJson(text)) return new Misfit('is not valid JSON', JSON.stringify(text));
    if (refusesNul && ESCAPED_NUL.test(text)) return new Misfit(`holds \\u0000, which ${declared} does not allow`);
    const rounded = roundsNumbers ? longNumberIn(text) : undefined;
    return rounded ? new Misfit(`holds ${rounded}, which has more digits than ${declared} keeps`, text) : text;
  };
}
