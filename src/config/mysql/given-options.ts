import { type Written, wrong } from '../option-rules.js';
import { resolvePath } from '../resolve-path.js';

const YES = /^(true|1|yes|on)$/i;
const NO = /^(false|0|no|off)$/i;

/** This holds a URL's options while other tools' spellings are taken out, and the mysql client's are put in. */
export class GivenOptions {
  readonly rest: Record<string, string>;

  constructor(
    options: Record<string, string>,
    readonly written: Written,
  ) {
    this.rest = { ...options };
  }

  /** Removes an option under all its names, in which `_` and `-` do not count. An empty value counts as none. */
  take(...names: string[]): string | undefined {
    const folded = names.map((name) => name.toLowerCase().replace(/[_-]/g, ''));
    const keys = Object.keys(this.rest).filter((key) => folded.includes(key.replace(/[_-]/g, '')));
    const values = new Set(keys.map((key) => this.rest[key]).filter((value) => value !== ''));
    if (values.size > 1) throw this.wrong(keys.join('" and "'), 'say different things. Keep one.');
    for (const key of keys) delete this.rest[key];
    return [...values][0];
  }

  takeSwitch(...names: string[]): boolean | undefined {
    const value = this.take(...names);
    if (value === undefined) return undefined;
    const isOn = switchOf(value);
    if (isOn === undefined) throw this.wrong(names[0], 'must be true or false.');
    return isOn;
  }

  takePath(...names: string[]): string | undefined {
    const value = this.take(...names);
    return value === undefined ? undefined : this.pathOf(value, names[0]);
  }

  pathOf(value: string, name: string): string {
    if (/^classpath:|-----BEGIN/.test(value)) throw this.wrong(name, 'must be the path of a PEM file.');
    return resolvePath(this.written.folder, value);
  }

  /** Sets one of the mysql client's options, unless there is no value. */
  put(name: string, value: string | undefined): void {
    if (value === undefined) return;
    if ((this.rest[name] || value) !== value) throw this.wrong(name, 'is given twice, in two spellings. Keep one.');
    this.rest[name] = value;
  }

  wrong(name: string, reason: string): Error {
    return wrong(this.written, `"${name}" ${reason}`);
  }
}

/** Reads a word for yes or no. Returns undefined for any other. */
export function switchOf(word: string): boolean | undefined {
  if (YES.test(word)) return true;
  return NO.test(word) ? false : undefined;
}
