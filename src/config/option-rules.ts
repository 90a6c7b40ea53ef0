import type { ServerEndpoint } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';

/** An unknown option with one of these in its name probably says where to go or how safely. */
const WEIGHTY_NAME = /ssl|tls|cert|encrypt|verify|trust|auth|gss|krb|kerberos|ssh|proxy|tunnel|^(host|server)(name)?$/;
/** Anything else may be a piece of a password that was not escaped. */
const PRINTABLE_NAME = /^[a-z][\w.-]{0,59}$/;

/** This says where a connection string was written. */
export interface Origin {
  /** Relative paths start at this folder. */
  folder: string;
  /** This is the key or flag that a message names. */
  setting: string;
  warn(message: string): void;
}

/** This says where and in which form a server's connection string was written. */
export interface Written extends Origin {
  /** The scheme is in lower case, without `jdbc:` and a `+driver` suffix. */
  scheme: string;
  isJdbc: boolean;
}

/** These rules say what becomes of each option in one engine's connection strings. */
export interface OptionRules {
  /**
   * Rewrites other tools' spellings into those that the engine reads, and fills gaps such as a missing database. It
   * runs before the options are sorted. Its result is part of the cache's key, so what it does not change must stay.
   */
  settle?(endpoint: ServerEndpoint, written: Written): ServerEndpoint;
  /** The engine acts on these, in exactly this spelling. */
  honoured: readonly string[];
  /** These only tune a pool or a driver, and pass quietly. Case, `_` and `-` do not count. */
  tuning: readonly string[];
  /** These cannot be honoured, and each has a sentence that gives the way out. Case, `_` and `-` do not count. */
  refused: Readonly<Record<string, string>>;
}

/** No reason may repeat the connection string, which may hold a password. */
export function wrong({ setting }: Pick<Origin, 'setting'>, reason: string): ConfigError {
  return new ConfigError(`${setting}: ${reason}`);
}

/** Splits a long list of options, which is easier to read as text. */
export function namesIn(list: string): string[] {
  return list.split(/\s+/);
}

function fold(name: string): string {
  return name.toLowerCase().replace(/[_-]/g, '');
}

/** Refuses each option that matters and cannot be honoured, and warns of unknown ones. It never shows a value. */
export function checkOptions(names: string[], rules: OptionRules, origin: Origin): void {
  for (const name of names) {
    const isSame = (other: string): boolean => fold(other) === fold(name);
    if (rules.honoured.includes(name) || rules.tuning.some(isSame)) continue;
    const option = PRINTABLE_NAME.test(name) ? `the option "${name}"` : 'an option';
    const refused = Object.keys(rules.refused).find(isSame);
    if (refused) throw wrong(origin, `${option} is not supported. ${rules.refused[refused]}`);
    const meant = rules.honoured.find(isSame);
    if (meant) throw wrong(origin, `${option} is not known. Write "${meant}".`);
    if (WEIGHTY_NAME.test(name)) {
      throw wrong(origin, `${option} is not known, and seems to say where or how safely to connect. Take it out.`);
    }
    origin.warn(`${origin.setting}: ${option} is not known, and has no effect.`);
  }
}
