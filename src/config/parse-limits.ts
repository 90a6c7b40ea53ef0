import { ConfigError } from '../model/errors.js';

export const MAX_DEPTH = 64;

export function tooDeep(name: string): ConfigError {
  return new ConfigError(`${name} is nested deeper than the limit of ${MAX_DEPTH} levels.`);
}

/** Names a place in a file. An error never quotes the text there, which may hold a password. */
export function placeOf(text: string, offset: number): string {
  const before = text.slice(0, offset).split('\n');
  return `line ${before.length}, column ${before[before.length - 1].length + 1}`;
}
