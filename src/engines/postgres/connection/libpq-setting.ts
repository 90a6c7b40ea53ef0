import type { ServerEndpoint } from '../../../model/endpoint.js';
import { ConfigError } from '../../../model/errors.js';

/** Returns the variable that libpq reads for an option. Nearly all are named after the option. */
export function variableFor(option: string): string {
  if (option === 'connect_timeout') return 'PGCONNECT_TIMEOUT';
  if (option === 'application_name') return 'PGAPPNAME';
  return `PG${option.replaceAll('_', '').toUpperCase()}`;
}

/** Returns one of libpq's options: from the connection string or its service, else from the environment. */
export function settingOf({ options }: ServerEndpoint, option: string): string | undefined {
  return (options[option] ?? process.env[variableFor(option)]) || undefined;
}

/** Returns an option that has a fixed set of values, in the spelling of `values`. */
export function choiceOf<T extends string>(
  endpoint: ServerEndpoint,
  option: string,
  values: readonly T[],
): T | undefined {
  const given = settingOf(endpoint, option)?.toLowerCase();
  const choice = values.find((value) => value.toLowerCase() === given);
  if (given === undefined || choice !== undefined) return choice;
  const name = endpoint.options[option] === undefined ? variableFor(option) : option;
  throw new ConfigError(`${name}: must be one of ${values.join(', ')}. No other value is supported.`);
}
