// Services whose IDs are the same in every run, since pairwise identifiers are derived from them.
// They listen nowhere: the browser stops before each answer, which is then verified here.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import express from 'express';
import { createOidcService } from '../../src/demo/parties/oidc/service.ts';
import { fetchStileMetadata } from '../../src/demo/parties/saml/metadata.ts';
import { verifyResponse } from '../../src/demo/parties/saml/received.ts';
import { createSamlService } from '../../src/demo/parties/saml/service.ts';
import { credentials } from '../support/credentials.ts';

const EVERY_ATTRIBUTE = [
  'displayName',
  'givenName',
  'sn',
  'mail',
  'voPersonExternalID',
  'voPersonExternalAffiliation',
  'schacHomeOrganization',
  'eduPersonEntitlement',
  'eduPersonAssurance',
];
const POLICIES = {
  '': {},
  '-everything': { release: EVERY_ATTRIBUTE },
  '-pairwise': { release: EVERY_ATTRIBUTE, pairwise: true },
};
const REQUEST_ID = '_the-same-in-every-run';
const VERIFIER = 'the-same-in-every-run-'.repeat(2);
const OF_ONE_LOGIN = ['iss', 'iat', 'exp', 'auth_time', 'sid', 'at_hash', 'jti'];

export async function lastingServices(world) {
  const services = {};
  const entries = [];
  for (const [suffix, policy] of Object.entries(POLICIES)) {
    for (const [protocol, make] of Object.entries({ saml: samlService, oidc: oidcService })) {
      const name = protocol + suffix;
      const { baseUrl: stileUrl, clock } = world;
      const url = `https://${name}.invalid`;
      const setup = { name, displayName: name, url, site: express(), stileUrl, clock };
      const { entry, ...service } = await make(setup, world.directory);
      services[name] = service;
      entries.push({ name, ...policy, [protocol]: entry });
    }
  }
  return { services, entries };
}

/** Makes a browser stop before it would go to one of these services. */
export function stoppingAtServices(browser) {
  const { send } = browser;
  const isService = ({ url }) => new URL(url).hostname.endsWith('.invalid');
  const go = async (navigate, options) =>
    stopping(
      await navigate({ ...options, stopAt: (step) => isService(step) || options?.stopAt?.(step) }),
    );
  function stopping(page) {
    const { submit, follow } = page;
    return Object.assign(page, {
      submit: (typed, which, options) => go((all) => submit(typed, which, all), options),
      follow: (link, options) => go((all) => follow(link, all), options),
    });
  }
  return Object.assign(browser, {
    send: (step, options) => go((all) => send(step, all), options),
    open: (url, options) => browser.send({ method: 'GET', url }, options),
    logIn: async (service, ask = {}, options) => browser.send(await service.request(ask), options),
  });
}

function answerOn(page) {
  assert.ok(page.next, `the browser is not on its way to a service but on ${page}`);
  return page.next;
}

async function samlService(setup, directory: string) {
  const keys = await credentials('lasting service');
  const party = createSamlService({ ...setup, credentials: keys });
  const metadata = join(directory, `${setup.name}-lasting.xml`);
  writeFileSync(metadata, party.metadata);
  const editXml = (xml) => xml.replace(/ ID="[^"]*"/, ` ID="${REQUEST_ID}"`);

  return {
    entry: { metadata },
    party,
    request: (ask) => party.request({ ...ask, editXml }),
    async receive(page) {
      const xml = Buffer.from(answerOn(page).fields.SAMLResponse, 'base64').toString();
      const { authnClass, subject, attributes, nameId, sessionIndex, refusal } = verifyResponse(
        xml,
        {
          stile: await fetchStileMetadata(`${setup.stileUrl}/saml/idp/metadata`),
          audience: party.id,
          recipient: party.acs,
          requestIds: new Set([REQUEST_ID]),
          credentials: keys,
          now: setup.clock(),
        },
      );
      assert.equal(refusal, undefined);
      const lasting = nameId.format.endsWith('transient') ? { format: nameId.format } : nameId;
      const told = { authnClass, nameId: lasting, attributes };
      return { authnClass, subject, nameId, sessionIndex, told };
    },
  };
}

function oidcService(setup) {
  const party = createOidcService({ ...setup, secret: `the-secret-of-${setup.name}` });
  const { id: clientId, secret: clientSecret, redirectUri } = party;
  const code_challenge = createHash('sha256').update(VERIFIER).digest('base64url');

  async function userinfo(accessToken: string) {
    const response = await fetch(String((await party.discovery()).userinfo_endpoint), {
      headers: { authorization: `Bearer ${accessToken}` },
    });
    assert.equal(response.status, 200);
    return response.json();
  }

  async function tokensFor(grant) {
    const { status, body: tokens } = await party.call('token_endpoint', grant);
    assert.equal(status, 200, JSON.stringify(tokens));
    const claims = await party.verify(String(tokens.id_token));
    const told = {
      idToken: Object.fromEntries(
        Object.entries(claims).filter(([name]) => !OF_ONE_LOGIN.includes(name)),
      ),
      userinfo: await userinfo(String(tokens.access_token)),
    };
    return { authnClass: claims.acr, subject: claims.sub, sessionIndex: claims.sid, tokens, told };
  }

  return {
    entry: { clientId, clientSecret, redirectUris: [redirectUri] },
    party,
    userinfo,
    request: (ask) =>
      party.request({ ...ask, params: { nonce: 'the-nonce', code_challenge, ...ask.params } }),
    receive: (page) =>
      tokensFor({
        grant_type: 'authorization_code',
        code: new URL(answerOn(page).url).searchParams.get('code'),
        redirect_uri: redirectUri,
        code_verifier: VERIFIER,
      }),
    refresh: (refresh_token) => tokensFor({ grant_type: 'refresh_token', refresh_token }),
  };
}
