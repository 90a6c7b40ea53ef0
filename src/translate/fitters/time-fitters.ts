import { trimFraction } from '../../codec/json.js';
import type { ValueLimits } from '../../model/engine.js';
import type { ValueType } from '../../model/schema.js';
import { Misfit } from '../misfit.js';

type Moment = Extract<ValueType, { kind: 'date' | 'timestamp' }>;

const MOMENT =
  /^(\d{4,})-(\d\d)-(\d\d)(?:[ T](\d\d):([0-5]\d)(?::([0-5]\d)(\.\d+)?)?)? ?(Z|[-+]\d\d(?::?\d\d)?)?( BC)?$/;
const TIME = /^(-?)(\d{1,3}):([0-5]\d)(?::([0-5]\d)(\.\d+)?)?$/;
const ORDINARY = /^(?:19[7-9]\d|20[0-2]\d)-(?:0[1-9]|1[0-2])-(?:0[2-9]|1\d|2[0-8]) (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$/;

function daysIn(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

function inUtc(local: string, zone: string): string {
  const offset = `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const instant = new Date(`${local.replace(' ', 'T')}${offset}`);
  return Number.isNaN(instant.getTime()) ? local : instant.toISOString().slice(0, 19).replace('T', ' ');
}

/** Zoned values are in UTC on both sides, so the zone itself is dropped. */
export function momentFitter(
  type: Moment,
  from: ValueType,
  declared: string,
  limits: ValueLimits,
): (text: string) => string | Misfit {
  const precision = type.kind === 'date' ? 0 : type.precision;
  const narrow = type.kind === 'timestamp' && type.epoch32;
  const zoned = [type, from].some((end) => end.kind === 'timestamp' && end.zoned);
  const shaped = (moment: string): string => (type.kind === 'date' ? moment.slice(0, moment.indexOf(' ')) : moment);
  const first = narrow ? '1970-01-01 00:00:01' : '0001-01-01 00:00:00';
  const last = narrow ? '2038-01-19 03:14:07' : '9999-12-31 23:59:59';
  const outOfRange = (early: boolean): Misfit =>
    new Misfit(`is out of range for ${declared}`, shaped(early ? first : last));

  return (text) => {
    if (type.kind === 'timestamp' && ORDINARY.test(text)) return text;
    if (/^\d{9,13}$/.test(text)) {
      // Programs count in seconds or in milliseconds, and only the size of the number tells which.
      const instant = new Date(Number(text) * (text.length > 11 ? 1 : 1000)).toISOString().replace('T', ' ');
      return new Misfit(
        'is a number, perhaps a Unix time',
        shaped(instant.slice(0, 19) + trimFraction(instant.slice(19, 20 + Math.min(precision, 3)))),
      );
    }
    if (/^-?infinity$/.test(text)) return limits.distantDates ? text : outOfRange(text[0] === '-');
    const [, year, month, day, hour = '00', minute = '00', second = '00', fraction = '', zone = 'Z', era] =
      MOMENT.exec(text) ?? [];
    if (year === undefined || hour > '23' || month > '12' || day > '31') {
      return new Misfit(`is not a date that ${declared} can hold`);
    }
    if (era || year.length > 4) return limits.distantDates ? text : outOfRange(era !== undefined);

    const clock = `${hour}:${minute}:${second}`;
    const [y, m] = [Math.max(1, Number(year)), Math.max(1, Number(month))];
    const d = Math.min(Math.max(1, Number(day)), daysIn(y, m));
    if ((y !== Number(year) || m !== Number(month) || d !== Number(day)) && !limits.zeroDates) {
      const date = [String(y).padStart(4, '0'), String(m).padStart(2, '0'), String(d).padStart(2, '0')].join('-');
      return new Misfit('is not a date in the calendar', shaped(`${date} ${clock}`));
    }
    const shifted = /[1-9]/.test(zone);
    const moment = shifted ? inUtc(`${year}-${month}-${day} ${clock}`, zone) : `${year}-${month}-${day} ${clock}`;
    if (narrow && year !== '0000' && (moment < first || moment > last)) return outOfRange(moment < first);
    const digits = trimFraction(fraction);
    const nearest = shaped(moment + trimFraction(digits.slice(0, precision + 1)));
    if (shifted && !zoned) return new Misfit(`has a time zone, which ${declared} does not keep`, nearest);
    const tooFine = digits.length > precision + 1 || (type.kind === 'date' && !moment.endsWith('00:00:00'));
    return tooFine ? new Misfit(`is more precise than ${declared}`, nearest) : nearest;
  };
}

export function timeFitter(
  type: Extract<ValueType, { kind: 'time' }>,
  declared: string,
): (text: string) => string | Misfit {
  const longest = type.duration ? '838:59:59.999999' : '024:00:00';
  return (text) => {
    const [, sign, hours, minute, second = '00', fraction] = TIME.exec(text) ?? [];
    if (hours === undefined) {
      return new Misfit(`is not a time that ${declared} can hold`, /^[\d-]{10}[ T](\d\d:\d\d:\d\d)/.exec(text)?.[1]);
    }
    const digits = trimFraction(fraction);
    if (sign && !type.duration) return new Misfit(`is out of range for ${declared}`, '00:00:00');
    if (`${hours.padStart(3, '0')}:${minute}:${second}${digits}` > longest) {
      return new Misfit(`is out of range for ${declared}`, type.duration ? `${sign}838:59:59` : '24:00:00');
    }
    const nearest = `${sign}${hours}:${minute}:${second}${trimFraction(digits.slice(0, type.precision + 1))}`;
    return digits.length > type.precision + 1 ? new Misfit(`is more precise than ${declared}`, nearest) : nearest;
  };
}
