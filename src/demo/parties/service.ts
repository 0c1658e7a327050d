import { randomUUID } from 'node:crypto';
import express from 'express';
import { demand, fieldsOf, sendBrowser, type Fields, type PartySetup, type Step } from './party.ts';
import type { NamedValues } from './saml/attributes.ts';

/** What a service can ask in either protocol. */
export interface Ask {
  classes?: string[];
  forced?: boolean;
  passive?: boolean;
  subject?: string;
  /** Entity IDs or issuers of home organisations. */
  hints?: string[];
  state?: string;
}

/** What a service got and verified, in one shape for both protocols. */
export interface Received {
  state?: string;
  /** `unmet`, `denied` or `needs-interaction`; else the same as `error`. */
  refusal?: string;
  /** In the protocol's own words. */
  error?: string;
  authnClass?: string;
  authTime?: number;
  subject?: string;
  /** By their friendly names in SAML. */
  attributes?: NamedValues;
  methods?: string[];
  sessionIndex?: string;
}

export interface Dialect<ItsAsk, ItsReceived> {
  request(ask: ItsAsk): Promise<Step>;
  /** Throws if the answer does not verify. */
  receive(fields: Fields): Promise<ItsReceived>;
}

export interface Service<ItsAsk, ItsReceived> extends Dialect<ItsAsk, ItsReceived> {
  name: string;
  url: string;
  received: ItsReceived[];
  /** An address of the service's own at which a browser starts this login. */
  loginUrl(ask: ItsAsk): string;
}

const REFUSALS: Record<string, string> = {
  NoAuthnContext: 'unmet',
  unmet_authentication_requirements: 'unmet',
  AuthnFailed: 'denied',
  access_denied: 'denied',
  NoPassive: 'needs-interaction',
  login_required: 'needs-interaction',
};

export function refused(error: string): Received {
  return { refusal: REFUSALS[error] ?? error, error };
}

/** The pages of a service, which are the same in both protocols. Answers come to /callback. */
export function createService<ItsAsk extends Ask, ItsReceived extends Received>(
  setup: PartySetup,
  dialect: Dialect<ItsAsk, ItsReceived>,
): Service<ItsAsk, ItsReceived> {
  const { name, url, site, show } = setup;
  const asks = new Map<string, ItsAsk>();
  const results = new Map<string, ItsReceived>();
  const service: Service<ItsAsk, ItsReceived> = {
    ...dialect,
    name,
    url,
    received: [],
    loginUrl(ask) {
      const key = randomUUID();
      asks.set(key, ask);
      return `${url}/login/${key}`;
    },
  };

  site.get('/login/:key', async (req, res) => {
    const ask = asks.get(req.params.key);
    demand(ask, 'this login is not known here');
    sendBrowser(setup, res, await dialect.request(ask));
  });

  site.all('/callback', express.urlencoded({ limit: '2mb' }), async (req, res) => {
    const received = await dialect.receive(fieldsOf(req.method === 'POST' ? req.body : req.query));
    const key = randomUUID();
    results.set(key, received);
    service.received.push(received);
    res.redirect(303, `${url}/received/${key}`);
  });

  site.get('/received/:key', (req, res) => {
    const received = results.get(req.params.key);
    demand(received, 'this login is not known here');
    show(res, 'received', { received });
  });
  return service;
}
