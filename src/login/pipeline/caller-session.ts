import { identityForLogin } from '../../accounts/identities/identity-for-login.ts';
import {
  identityForName,
  type NamedIdentity,
} from '../../accounts/identities/identity-for-name.ts';
import type { Identifier } from '../../accounts/identifiers.ts';
import { SESSION_LIFETIME } from '../../accounts/lifetimes.ts';
import { Problem } from '../../platform/problem.ts';
import { homeOfCaller } from '../homes/caller-home.ts';
import { rulesOf } from '../homes/identity-rules.ts';
import { unsupportedStep } from '../next-step/caller-step.ts';
import { userNamedBy } from '../policy/caller-request.ts';
import type { JudgedHomeLogin } from '../records/home-login.ts';
import { homeKey, type HomeOrganisation } from '../records/home-organisation.ts';
import type { LoginRequest } from '../records/login-request.ts';
import type { Login } from '../records/login.ts';
import { isInScope } from '../records/scopes.ts';
import type { Session } from '../records/session.ts';
import { sideFor } from '../records/sides.ts';
import type { LoginParts } from './parts.ts';

/**
 * The session of a login for the second factor only. It is the login's, not the browser's, and ends
 * with it. There is none if the request names nobody, which the next step then refuses.
 */
export async function openCallerSession(
  parts: LoginParts,
  { id, request, arrivedAt }: Pick<Login, 'id' | 'request' | 'arrivedAt'>,
): Promise<Session | undefined> {
  const { service, subject } = request;
  const user = service.secondFactorOnly && userNamedBy(service.secondFactorOnly, subject);
  if (user === undefined || unsupportedStep({ request })) return undefined;

  const services = sideFor(parts.sides.services, service.protocol).all?.() ?? [];
  const home = homeOfCaller(service, parts.homes.all().among, services);
  if (!home) throw new Problem('home-unavailable', `the home of ${service.name} has no metadata`);
  const person = await personNamed(parts, home, user);
  if (!person) return undefined;

  const { accountId, identityId, identifiers } = person;
  const homeLogin = callersLogin(request, home, user, arrivedAt);
  return parts.sessions.startForLogin({
    id,
    accountId,
    identityId,
    homeLogin: identifiers.length > 0 ? knownBy(identifiers, home, homeLogin) : homeLogin,
    homeAskedFor: 'single',
    proofs: [],
    endsAt: arrivedAt + SESSION_LIFETIME,
  });
}

/** What stands in for the login at home. Stile has seen nothing of it, so it is worth the least. */
export function callersLogin(
  { service, subject = '' }: LoginRequest,
  home: HomeOrganisation,
  user: string,
  now: number,
): JudgedHomeLogin {
  return {
    home: homeKey(home),
    homeId: home.id,
    identifiers: [identifierOf(user)],
    callersWord: { caller: service.id, subject, user, homeName: home.name },
    level: 'single',
    needsPasskey: false,
    saidPassword: false,
    authTime: now,
    timeKnown: false,
    attributes: {},
  };
}

/** The directory then knows the person as it does after a login at home. */
function knownBy(
  identifiers: Identifier[],
  home: HomeOrganisation,
  login: JudgedHomeLogin,
): JudgedHomeLogin {
  const values = new Set(identifiers.map(({ value }) => value));
  const voPersonExternalID = [...values].filter((value) => isInScope(home, value));
  return {
    ...login,
    identifiers,
    attributes: voPersonExternalID.length > 0 ? { voPersonExternalID } : {},
  };
}

const identifierOf = (value: string): Identifier => ({ kind: 'named:NameID', value });

/** Only a home itself can give its people identifiers, so a caller that shares one adds none. */
async function personNamed(
  { database, clock }: LoginParts,
  home: HomeOrganisation,
  user: string,
): Promise<NamedIdentity | undefined> {
  const rules = rulesOf(home, clock());
  if (home.protocol !== 'sfo') return identityForName(database, rules, user, clock());
  const arrival = { home: rules, identifiers: [identifierOf(user)] };
  return { ...(await identityForLogin(database, arrival, clock())), ...arrival };
}
