import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { Context } from '../../model/context.js';
import { type ConnectOptions, describeEndpoint, type Endpoint, type ServerEndpoint } from '../../model/endpoint.js';
import { ConfigError, ConnectionError, codeOf, messageOf, SubsetError } from '../../model/errors.js';
import type { Side } from './session.js';

/** The longest that a failed run waits, at each step, to tidy the destination. */
const CLEAN_UP_SECONDS = 5;
const RETRY_DELAYS = [250, 750, 1500];
const PASSING_FAULTS = ['ECONNREFUSED', 'ECONNRESET', 'EPIPE', 'EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH', 'ENOENT'];

export class MissingDatabase extends ConnectionError {}

/** Connects, and tries again a few times where the server is starting, full or out of reach. */
export async function connectWithRetries<T>(
  connect: () => Promise<T>,
  options: {
    endpoint: ServerEndpoint;
    side: Side;
    context: Context;
    timeoutSeconds: number;
    classify(error: unknown): 'passing' | 'missing' | undefined;
  },
): Promise<T> {
  const { endpoint, side, context, timeoutSeconds } = options;
  for (let attempt = 0; ; attempt++) {
    context.signal.throwIfAborted();
    try {
      return await connect();
    } catch (error) {
      if (error instanceof SubsetError) throw error;
      const kind = PASSING_FAULTS.includes(codeOf(error) ?? '') ? 'passing' : options.classify(error);
      if (kind === 'passing' && attempt < RETRY_DELAYS.length) {
        await setTimeout(RETRY_DELAYS[attempt], undefined, { signal: context.signal });
        continue;
      }
      const timedOut = /timeout expired|ETIMEDOUT/.test(messageOf(error));
      const reason = timedOut ? `no answer within ${timeoutSeconds} s (see "timeout")` : messageOf(error);
      const tries = attempt > 0 ? ` after ${attempt + 1} tries` : '';
      const message = `Cannot connect to the ${side}, ${describeEndpoint(endpoint)}${tries}: ${reason}`;
      throw kind === 'missing' ? new MissingDatabase(message) : new ConnectionError(message);
    }
  }
}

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
  if (endpoint.engine === 'sqlite') {
    throw new ConfigError(`${endpoint.path} is a SQLite file, where a server is needed.`);
  }
  return endpoint;
}

export function withSignal(context: Context, signal: AbortSignal): Context {
  // A spread would lose the methods of a context that is a class instance.
  return Object.create(context, { signal: { value: signal } });
}

/** The options and context with which a run that failed, or was stopped, can still connect and clean up. */
export function forCleanUp(options: ConnectOptions, context: Context): { options: ConnectOptions; context: Context } {
  return {
    options: { concurrency: 1, timeoutSeconds: Math.min(CLEAN_UP_SECONDS, options.timeoutSeconds) },
    context: withSignal(context, new AbortController().signal),
  };
}
