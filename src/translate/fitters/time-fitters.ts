import { trimFraction } from '../../codec/json.js';
import { Misfit } from '../misfit.js';
import type { FitContext, Fitter, TypeOf } from './fitter.js';

const MOMENT =
  /^(\d{4,})-(\d\d)-(\d\d)(?:[ T](\d\d):([0-5]\d)(?::([0-5]\d)(\.\d+)?)?)? ?(Z|[-+]\d\d(?::?\d\d)?)?( BC)?$/;
const TIME = /^(-?)(\d{1,3}):([0-5]\d)(?::([0-5]\d)(\.\d+)?)?$/;
const TIME_IN_MOMENT = /^[\d-]{10}[ T](\d\d:\d\d:\d\d)/;
/** Every timestamp type holds the text that this matches, so most values are never parsed. */
const ORDINARY = /^(?:19[7-9]\d|20[0-2]\d)-(?:0[1-9]|1[0-2])-(?:0[2-9]|1\d|2[0-8]) (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$/;
const CALENDAR_RANGE = { first: '0001-01-01 00:00:00', last: '9999-12-31 23:59:59' };
const EPOCH32_RANGE = { first: '1970-01-01 00:00:01', last: '2038-01-19 03:14:07' };

function daysIn(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** Returns the nearest real date for a zero or impossible one, and undefined for a date that is in the calendar. */
function correctedDate(year: number, month: number, day: number): string | undefined {
  const realYear = Math.max(1, year);
  const realMonth = Math.max(1, month);
  const realDay = Math.min(Math.max(1, day), daysIn(realYear, realMonth));
  if (realYear === year && realMonth === month && realDay === day) return undefined;
  const padded = (part: number, length: number): string => String(part).padStart(length, '0');
  return `${padded(realYear, 4)}-${padded(realMonth, 2)}-${padded(realDay, 2)}`;
}

function inUtc(local: string, zone: string): string {
  const offset = `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const instant = new Date(`${local.replace(' ', 'T')}${offset}`);
  return Number.isNaN(instant.getTime()) ? local : instant.toISOString().slice(0, 19).replace('T', ' ');
}

/** Cuts a fraction of a second, such as `.250`, to so many digits. */
function cutFraction(fraction: string, precision: number): string {
  return trimFraction(fraction.slice(0, precision + 1));
}

/** Fits moments, which are dates and timestamps. Zoned ones are in UTC on both sides, so the zone itself is dropped. */
class MomentFitter {
  private readonly isDate: boolean;
  private readonly precision: number;
  private readonly range: typeof CALENDAR_RANGE;
  /** Either column holds instants, so a value with a zone may be moved to UTC. */
  private readonly zoned: boolean;

  constructor(
    type: TypeOf<'date' | 'timestamp'>,
    private readonly context: FitContext,
  ) {
    this.isDate = type.kind === 'date';
    this.precision = type.kind === 'date' ? 0 : type.precision;
    this.range = type.kind === 'timestamp' && type.epoch32 ? EPOCH32_RANGE : CALENDAR_RANGE;
    this.zoned = [type, context.from].some((end) => end.kind === 'timestamp' && end.zoned);
  }

  fit(text: string): string | Misfit {
    if (!this.isDate && ORDINARY.test(text)) return text;
    if (/^\d{9,13}$/.test(text)) return this.unixTimeMisfit(text);
    if (/^-?infinity$/.test(text)) return this.fitDistant(text, text[0] === '-');
    return this.fitCalendarText(text);
  }

  private fitCalendarText(text: string): string | Misfit {
    const { declared, limits } = this.context;
    const [, year, month, day, hour = '00', minute = '00', second = '00', fraction = '', zone = 'Z', era] =
      MOMENT.exec(text) ?? [];
    if (year === undefined || hour > '23' || month > '12' || day > '31') {
      return new Misfit(`is not a date that ${declared} can hold`);
    }
    if (era || year.length > 4) return this.fitDistant(text, era !== undefined);
    const clock = `${hour}:${minute}:${second}`;
    const corrected = limits.zeroDates ? undefined : correctedDate(Number(year), Number(month), Number(day));
    if (corrected) return new Misfit('is not a date in the calendar', this.render(`${corrected} ${clock}`));
    return this.fitInstant(`${year}-${month}-${day} ${clock}`, trimFraction(fraction), zone);
  }

  private fitInstant(local: string, fraction: string, zone: string): string | Misfit {
    const { declared } = this.context;
    const hasOffset = /[1-9]/.test(zone);
    const moment = hasOffset ? inUtc(local, zone) : local;
    // MySQL's TIMESTAMP holds the zero date besides its range.
    if (this.range === EPOCH32_RANGE && !local.startsWith('0000')) {
      if (moment < this.range.first) return this.outOfRange(true);
      if (moment > this.range.last) return this.outOfRange(false);
    }
    const nearest = this.render(moment + cutFraction(fraction, this.precision));
    if (hasOffset && !this.zoned) return new Misfit(`has a time zone, which ${declared} does not keep`, nearest);
    const isTooPrecise = fraction.length > this.precision + 1 || (this.isDate && !moment.endsWith('00:00:00'));
    return isTooPrecise ? new Misfit(`is more precise than ${declared}`, nearest) : nearest;
  }

  /** Fits an infinite date, or one BC or past 9999. */
  private fitDistant(text: string, isEarly: boolean): string | Misfit {
    return this.context.limits.distantDates ? text : this.outOfRange(isEarly);
  }

  private unixTimeMisfit(digits: string): Misfit {
    // Programs count in seconds or in milliseconds, and only the size of the number tells which.
    const milliseconds = Number(digits) * (digits.length > 11 ? 1 : 1000);
    const instant = new Date(milliseconds).toISOString().replace('T', ' ');
    const nearest = instant.slice(0, 19) + cutFraction(instant.slice(19, 23), this.precision);
    return new Misfit('is a number, perhaps a Unix time', this.render(nearest));
  }

  private outOfRange(isEarly: boolean): Misfit {
    const nearest = isEarly ? this.range.first : this.range.last;
    return new Misfit(`is out of range for ${this.context.declared}`, this.render(nearest));
  }

  /** Drops the time of day if the column holds dates. */
  private render(moment: string): string {
    return this.isDate ? moment.slice(0, moment.indexOf(' ')) : moment;
  }
}

export function momentFitter(type: TypeOf<'date' | 'timestamp'>, context: FitContext): Fitter {
  const fitter = new MomentFitter(type, context);
  return fitter.fit.bind(fitter);
}

export function timeFitter({ duration, precision }: TypeOf<'time'>, { declared }: FitContext): Fitter {
  // The hours have three digits, so that times compare as text.
  const longest = duration ? '838:59:59.999999' : '024:00:00';
  return (text) => {
    const [, sign, hours, minute, second = '00', fraction] = TIME.exec(text) ?? [];
    if (hours === undefined) {
      return new Misfit(`is not a time that ${declared} can hold`, TIME_IN_MOMENT.exec(text)?.[1]);
    }
    const digits = trimFraction(fraction);
    if (sign && !duration) return new Misfit(`is out of range for ${declared}`, '00:00:00');
    if (`${hours.padStart(3, '0')}:${minute}:${second}${digits}` > longest) {
      return new Misfit(`is out of range for ${declared}`, duration ? `${sign}838:59:59` : '24:00:00');
    }
    const nearest = `${sign}${hours}:${minute}:${second}${cutFraction(digits, precision)}`;
    return digits.length > precision + 1 ? new Misfit(`is more precise than ${declared}`, nearest) : nearest;
  };
}
