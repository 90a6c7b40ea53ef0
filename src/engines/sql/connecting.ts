import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { Context } from '../../model/context.js';
import {
  type ConnectOptions,
  describeEndpoint,
  type Endpoint,
  isFileEndpoint,
  type ServerEndpoint,
} from '../../model/endpoint.js';
import { ConfigError, ConnectionError, codeOf, messageOf, SubsetError } from '../../model/errors.js';
import type { Side } from './session.js';

/** A failed run waits at most this long for each attempt to tidy the destination. */
const CLEAN_UP_SECONDS = 5;
const RETRY_MILLISECONDS = [250, 750, 1500];
/** These network errors may pass by themselves. ENOENT is a socket file that a starting server has yet to make. */
const PASSING_FAULTS = ['ECONNREFUSED', 'ECONNRESET', 'EPIPE', 'EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH', 'ENOENT'];

/** The server answered, but it has no database of that name. */
export class MissingDatabase extends ConnectionError {}

interface RetryOptions {
  endpoint: ServerEndpoint;
  side: Side;
  context: Context;
  /** This is the config's `timeout`. */
  timeoutSeconds: number;
  /** Tells whether a driver's error may pass by itself, or means that the database is missing. */
  classify(error: unknown): 'passing' | 'missing' | undefined;
}

function describeFailure(error: unknown, tries: number, { endpoint, side, timeoutSeconds }: RetryOptions): string {
  const timedOut = /timeout expired|ETIMEDOUT/.test(messageOf(error));
  const reason = timedOut ? `no answer within ${timeoutSeconds} s (see "timeout")` : messageOf(error);
  const afterTries = tries > 1 ? ` after ${tries} tries` : '';
  return `Cannot connect to the ${side}, ${describeEndpoint(endpoint)}${afterTries}: ${reason}`;
}

/** Connects, and tries again a few times where the server is starting, full or out of reach. */
export async function connectWithRetries<T>(connect: () => Promise<T>, options: RetryOptions): Promise<T> {
  const { context } = options;
  for (let attempt = 0; ; attempt++) {
    context.signal.throwIfAborted();
    try {
      return await connect();
    } catch (error) {
      if (error instanceof SubsetError) throw error;
      const kind = PASSING_FAULTS.includes(codeOf(error) ?? '') ? 'passing' : options.classify(error);
      if (kind === 'passing' && attempt < RETRY_MILLISECONDS.length) {
        await setTimeout(RETRY_MILLISECONDS[attempt], undefined, { signal: context.signal });
        continue;
      }
      const message = describeFailure(error, attempt + 1, options);
      throw kind === 'missing' ? new MissingDatabase(message) : new ConnectionError(message);
    }
  }
}

/** Reads a certificate or key, if a path is given. An error names `option` as the setting at fault. */
export function readTlsFile(path: string | undefined, option: string): Buffer | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (error) {
    throw new ConfigError(`${option}: cannot read ${path} (${codeOf(error)}).`);
  }
}

/** Asks once, where there is a terminal, and keeps the answer for the run's other connections. */
export async function askForPassword(endpoint: ServerEndpoint, context: Context): Promise<string | undefined> {
  endpoint.password = await context.askPassword?.(`Password for ${describeEndpoint(endpoint)}: `);
  return endpoint.password;
}

export function serverOf(endpoint: Endpoint): ServerEndpoint {
  if (isFileEndpoint(endpoint)) {
    throw new ConfigError(`${endpoint.path} is a SQLite file, where a server is needed.`);
  }
  return endpoint;
}

export function withSignal(context: Context, signal: AbortSignal): Context {
  // A spread would lose the methods of a context that is a class instance.
  return Object.create(context, { signal: { value: signal } });
}

/** Returns the options and context with which a run that failed, or was stopped, can still connect and clean up. */
export function forCleanUp(options: ConnectOptions, context: Context): { options: ConnectOptions; context: Context } {
  return {
    options: { concurrency: 1, timeoutSeconds: Math.min(CLEAN_UP_SECONDS, options.timeoutSeconds) },
    context: withSignal(context, new AbortController().signal),
  };
}
