import { ConfigError } from './errors.js';

/** These are the values of a MySQL URL's `ssl-mode`, from the least strict to the most. */
export const SSL_MODES = ['DISABLED', 'PREFERRED', 'REQUIRED', 'VERIFY_CA', 'VERIFY_IDENTITY'] as const;
export type SslMode = (typeof SSL_MODES)[number];

/** Condenser uses PostgreSQL's words, MariaDB's Connector/J has `trust`, and .NET has `None`. */
const ALIASES: Record<string, SslMode> = {
  DISABLE: 'DISABLED',
  NONE: 'DISABLED',
  ALLOW: 'PREFERRED',
  PREFER: 'PREFERRED',
  REQUIRE: 'REQUIRED',
  TRUST: 'REQUIRED',
  VERIFY_FULL: 'VERIFY_IDENTITY',
};

export function sslModeNamed(word: string): SslMode {
  const name = word.toUpperCase().replace(/^VERIFY[-_]?/, 'VERIFY_');
  const mode = ALIASES[name] ?? SSL_MODES.find((known) => known === name);
  if (!mode) throw new ConfigError(`ssl-mode: must be one of ${SSL_MODES.join(', ')}.`);
  return mode;
}
