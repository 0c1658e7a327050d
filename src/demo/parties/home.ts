import { randomUUID } from 'node:crypto';
import { parse } from 'cookie';
import express, { type Response } from 'express';
import { MFA, PHISHING_RESISTANT, PPT } from '../../login/records/levels.ts';
import { demand, fieldsOf, type Fields, type PartySetup } from './party.ts';
import type { Person } from './person.ts';

export interface HomeSetup extends PartySetup {
  /** Any name is taken, with no password. */
  personFor: (username: string) => Person;
}

/** The classes beyond a password that each kind of home can reach. */
const REACHES = {
  plain: [],
  strict: [],
  mfa: [MFA],
  'phishing-resistant': [PHISHING_RESISTANT, MFA],
};

export interface HomeBehaviour {
  /** `strict` refuses a request that names MFA, where `plain` answers it with a password login. */
  kind?: keyof typeof REACHES;
  ignoresForced?: boolean;
  /** Answers every request with this error code. */
  error?: string;
  /** Said in place of the truth. */
  says?: Partial<Omit<LoginAtHome, 'person'>>;
}

export interface HomeRequest {
  classes: string[];
  forced: boolean;
  passive: boolean;
  maxAge?: number;
  relayState?: string;
  raw: string | Fields;
}

export interface LoginAtHome {
  person: Person;
  authnClass?: string;
  amr?: string[];
  authTime?: number;
}

/** A home's verdict: a login, or an error code. */
export type Reply = (res: Response, verdict: LoginAtHome | string) => Promise<void> | void;

export interface Home<Behaviour extends HomeBehaviour> {
  protocol: 'saml' | 'oidc';
  name: string;
  url: string;
  /** The entity ID or issuer. */
  id: string;
  scope: string;
  behaviour: Behaviour;
  requests: HomeRequest[];
}

export type TakeRequest = (res: Response, request: HomeRequest, reply: Reply) => Promise<void>;

/** Cookies do not tell ports apart, so each home names its own. */
export function sessionCookieOf(homeName: string): string {
  return `home_${homeName}`;
}

/** The login page and session of a home, which are the same in both protocols. */
export function createFrontDesk(
  { site, url, name, clock, show, personFor }: HomeSetup,
  home: Home<HomeBehaviour>,
  errors: { unmet: string; needsPage: string; cancelled: string },
): TakeRequest {
  const cookie = sessionCookieOf(name);
  const sessions = new Map<string, Required<LoginAtHome>>();
  const waiting = new Map<string, { authnClass: string; reply: Reply }>();
  const asTold = (login: LoginAtHome): LoginAtHome => ({ ...login, ...home.behaviour.says });

  site.post('/login', express.urlencoded(), async (req, res) => {
    const { ticket = '', username = '', cancel } = fieldsOf(req.body);
    const login = waiting.get(ticket);
    demand(login, 'this login is not known here');
    if (cancel !== undefined) return login.reply(res, errors.cancelled);
    const { authnClass } = login;
    const amr = authnClass === PPT ? ['pwd'] : ['pwd', 'otp', 'mfa'];
    const session = { person: personFor(username), authnClass, amr, authTime: clock() };
    sessions.set(ticket, session);
    res.cookie(cookie, ticket, { httpOnly: true, sameSite: 'lax' });
    return login.reply(res, asTold(session));
  });

  return async (res, request, reply) => {
    home.requests.push(request);
    const { kind = 'plain', error, ignoresForced } = home.behaviour;
    if (error) return reply(res, error);
    if (kind === 'strict' && request.classes.includes(MFA)) return reply(res, errors.unmet);

    const reaches: string[] = REACHES[kind];
    const authnClass = request.classes.find((asked) => reaches.includes(asked)) ?? PPT;
    const session = sessions.get(parse(res.req.headers.cookie ?? '')[cookie] ?? '');
    if (session) {
      const stale = request.forced || clock() - session.authTime > (request.maxAge ?? Infinity);
      const enough = request.passive || [PPT, session.authnClass].includes(authnClass);
      if (enough && (!stale || ignoresForced)) return reply(res, asTold(session));
    }
    if (request.passive) return reply(res, errors.needsPage);

    const ticket = randomUUID();
    waiting.set(ticket, { authnClass, reply });
    const secondFactor = authnClass !== PPT;
    show(res, 'home-login', { action: `${url}/login`, ticket, secondFactor });
  };
}
