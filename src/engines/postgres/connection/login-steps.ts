// This use of pg's undocumented events is pinned by test/nightly/postgres-login-demands.test.js.
import type pg from 'pg';

/** A server takes these steps in a login. `scram-end` is its own proof, which pg then checks. */
export type LoginStep = 'password' | 'md5' | 'scram-sha-256' | 'scram-end' | 'accepted';

const LOGIN_EVENTS: Record<string, LoginStep> = {
  authenticationCleartextPassword: 'password',
  authenticationMD5Password: 'md5',
  authenticationSASL: 'scram-sha-256',
  authenticationSASLFinal: 'scram-end',
  authenticationOk: 'accepted',
};

/** Reports each step of the login before pg answers it, with the SASL mechanisms that the server offers. */
export function watchLogin(client: pg.Client, onStep: (step: LoginStep, mechanisms: string[]) => void): void {
  for (const [event, step] of Object.entries(LOGIN_EVENTS)) {
    client.connection.prependListener(event, ({ mechanisms = [] }: { mechanisms?: string[] }) =>
      onStep(step, mechanisms),
    );
  }
}
