import type pg from 'pg';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { ConfigError } from '../../../model/errors.js';
import { destroySocket } from './driver-hooks.js';
import { choiceOf, settingOf } from './libpq-setting.js';
import type { Login } from './login.js';
import { type LoginStep, watchLogin } from './login-steps.js';

const METHODS = ['password', 'md5', 'gss', 'sspi', 'scram-sha-256', 'oauth', 'none'];
const NOT_BOUND =
  'channel_binding=require, but the server offers no channel binding, which needs TLS and a SCRAM password';

/** These say how the server must let the user in. They have the names of libpq's options. */
export interface LoginDemands {
  channel_binding?: string;
  require_auth?: string;
  gssencmode?: string;
}

/** Returns the methods that `require_auth` allows. It lists either those, or with `!` all the others. */
function allowedMethods(requireAuth: string | undefined): string[] {
  if (requireAuth === undefined) return METHODS;
  const listed = requireAuth.split(',');
  if (listed.every((method) => METHODS.includes(method))) return listed;
  const others = METHODS.filter((method) => !listed.includes(`!${method}`));
  if (others.length + listed.length === METHODS.length) return others;
  throw new ConfigError(`require_auth: must list some of ${METHODS.join(', ')}, either all with "!" or all without.`);
}

/** Returns an endpoint's demands, and refuses those that the driver has no means to meet. */
export function loginDemandsOf(endpoint: ServerEndpoint, logins: Login[]): LoginDemands {
  if (settingOf(endpoint, 'requirepeer') && logins.some(({ host }) => host.startsWith('/'))) {
    throw new ConfigError(
      "requirepeer: is not supported. Take it out, and let only the server write the socket's folder.",
    );
  }
  choiceOf(endpoint, 'sslsni', ['1']);
  choiceOf(endpoint, 'min_protocol_version', ['3.0']);
  const requireAuth = settingOf(endpoint, 'require_auth');
  allowedMethods(requireAuth);
  return {
    channel_binding: choiceOf(endpoint, 'channel_binding', ['disable', 'prefer', 'require']),
    require_auth: requireAuth,
    gssencmode: choiceOf(endpoint, 'gssencmode', ['disable', 'prefer']),
  };
}

/** Connects, but hangs up on a server that does not meet the demands, before a password is sent to it. */
export async function connectDemanding(client: pg.Client, demands: LoginDemands): Promise<void> {
  const mustBind = demands.channel_binding === 'require';
  const allowed = allowedMethods(demands.require_auth);
  let method = 'none';
  let serverIsProven = false;
  let objection: string | undefined;

  const objectionTo = (step: LoginStep, mechanisms: string[]): string | undefined => {
    if (step === 'scram-end') {
      serverIsProven = true;
      return undefined;
    }
    if (step !== 'accepted') method = step;
    if (!allowed.includes(method)) return `require_auth does not allow the server's way to log in, "${method}"`;
    if (step === 'accepted' && method === 'scram-sha-256' && !serverIsProven) {
      return 'the server did not finish the SCRAM login';
    }
    const binds = step === 'accepted' ? serverIsProven : client.ssl && mechanisms.includes('SCRAM-SHA-256-PLUS');
    return mustBind && !binds ? NOT_BOUND : undefined;
  };
  watchLogin(client, (step, mechanisms) => {
    objection ??= objectionTo(step, mechanisms);
    if (objection) destroySocket(client);
  });

  // pg still reads what had arrived before the socket was closed, and so may take the login for a success.
  await client.connect().catch((error: unknown) => {
    if (!objection) throw error;
  });
  if (objection) throw new Error(objection);
}
