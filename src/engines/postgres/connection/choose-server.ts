import { lookup } from 'node:dns/promises';
import type { ServerEndpoint } from '../../../model/endpoint.js';
import { codeOf, messageOf, SubsetError } from '../../../model/errors.js';
import type { PostgresSession } from '../session.js';
import { choiceOf } from './libpq-setting.js';
import { chosenLogin, keepToLogin, type Login, loginsOf } from './login.js';

/** `prefer-primary` is not libpq's. It stands for JDBC's preferPrimary. */
const TARGETS = ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby', 'prefer-primary'];
const KINDS_OF_SERVER = `SELECT CASE WHEN pg_catalog.pg_is_in_recovery() THEN 'standby' ELSE 'primary' END,
  CASE pg_catalog.current_setting('transaction_read_only') WHEN 'on' THEN 'read-only' ELSE 'read-write' END`;
/** This matches the code of a server's own refusal, other than that it is starting or stopping. */
const REFUSAL = /^(?!57P03)\d[\dA-Z]{4}$/;

type Open = (login: Login) => Promise<PostgresSession>;

export function targetOf(endpoint: ServerEndpoint): string {
  return choiceOf(endpoint, 'target_session_attrs', TARGETS) ?? 'any';
}

/** A name may stand for several servers, so each of its addresses is a candidate. */
async function byAddress(login: Login): Promise<Login[]> {
  if (login.hostaddr || login.host.startsWith('/')) return [login];
  const found = await lookup(login.host, { all: true }).catch(() => undefined);
  return found?.map(({ address }) => ({ ...login, hostaddr: address })) ?? [login];
}

function shuffled(logins: Login[]): Login[] {
  const drawn = logins.map((login) => ({ login, lot: Math.random() }));
  return drawn.sort((a, b) => a.lot - b.lot).map(({ login }) => login);
}

async function openIfKind(login: Login, kind: string, open: Open): Promise<PostgresSession> {
  const session = await open(login);
  try {
    if (kind === 'any' || (await session.query(KINDS_OF_SERVER))[0].includes(kind)) return session;
    throw new Error(`is not ${kind}, which target_session_attrs asks for`);
  } catch (error) {
    await session.close();
    throw error;
  }
}

/** As in libpq, a server that is out of reach or of the wrong kind is passed over, and a refusal ends the search. */
async function firstSuitable(logins: Login[], target: string, open: Open): Promise<[Login, PostgresSession]> {
  const kinds = target.startsWith('prefer-') ? [target.replace('prefer-', ''), 'any'] : [target];
  const reasons = new Map<Login, string>();
  let code: string | undefined;
  for (const kind of kinds) {
    for (const login of logins) {
      try {
        return [login, await openIfKind(login, kind, open)];
      } catch (error) {
        if (error instanceof SubsetError || REFUSAL.test(codeOf(error) ?? '')) throw error;
        code = codeOf(error) ?? code;
        const reason = messageOf(error).replace(/timeout expired|ETIMEDOUT/, 'no answer in time');
        reasons.set(login, `${login.host}:${login.port}: ${reason}`);
      }
    }
  }
  // The code lets the caller try again where a server may only be starting.
  throw Object.assign(new Error(`none of the hosts will do. ${[...reasons.values()].join('; ')}`), { code });
}

/**
 * Opens a session on one of an endpoint's hosts. All later sessions go to the same server or fail, as rows from two
 * servers would not fit together.
 */
export async function openOnChosenServer(endpoint: ServerEndpoint, open: Open): Promise<PostgresSession> {
  const chosen = chosenLogin(endpoint);
  if (chosen) return open(chosen);
  const logins = loginsOf(endpoint);
  const target = targetOf(endpoint);
  const isRandom = choiceOf(endpoint, 'load_balance_hosts', ['disable', 'random']) === 'random';
  if (logins.length === 1 && target === 'any' && !isRandom) return open(logins[0]);

  const candidates = (await Promise.all(logins.map(byAddress))).flat();
  const [login, session] = await firstSuitable(isRandom ? shuffled(candidates) : candidates, target, open);
  if (chosenLogin(endpoint)) {
    // Another connection made its choice in the meantime.
    await session.close();
    return openOnChosenServer(endpoint, open);
  }
  keepToLogin(endpoint, login);
  return session;
}
