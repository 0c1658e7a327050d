import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import { after, test } from 'node:test';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { discover } from '../../../src/oidc/client/connection.ts';
import { startWorld } from '../../support/world.ts';

// Issuers that publish the stand-in's endpoints, but for a token endpoint that only takes notes.
const calls = [];
const front = await listenOnLoopback(async (req, res) => {
  if (req.url === '/token') {
    const inForm = new URLSearchParams(await text(req)).has('client_secret');
    calls.push({ byBasic: 'authorization' in req.headers, inForm });
    res.writeHead(500).end();
    return;
  }
  const [, name] = req.url.split('/');
  const issuer = `${front.url}/${name === 'organizations' ? '{tenantid}/v2.0' : name}`;
  const usual = `${(world.homes[name] ?? world.homes.usual).url}/.well-known/openid-configuration`;
  const published = { ...(await (await fetch(usual)).json()), issuer };
  res.writeHead(200, { 'content-type': 'application/json' });
  res.end(JSON.stringify({ ...published, token_endpoint: `${front.url}/token` }));
});
const behindFront = (name, more) => ({
  protocol: 'oidc',
  oidc: { issuer: `${front.url}/${name}`, ...more },
});
const world = await startWorld({
  homes: {
    saml: null,
    oidc: null,
    usual: behindFront('usual', {}),
    posting: behindFront('posting', { clientAuthentication: 'client_secret_post' }),
  },
  services: { saml: null },
});
after(() => Promise.all([world.close(), front.close()]));

test('a home that advertises both methods gets the secret by Basic, or as configured', async () => {
  for (const name of ['usual', 'posting']) {
    const [home, iss] = [world.homes[name], `${front.url}/${name}`];
    home.behaviour.editCallback = (fields) => ({ ...fields, iss });
    await world.browser(world.person(home)).logIn(world.services.oidc, { hints: [iss] });
  }
  assert.deepEqual(calls, [
    { byBasic: true, inForm: false },
    { byBasic: false, inForm: true },
  ]);
});

test("the discovery that `stile check` runs turns down an issuer for many of Entra ID's tenants", () =>
  assert.rejects(
    discover({ issuer: `${front.url}/organizations/v2.0`, clientId: 'stile' }),
    /use the tenant's own, http:.*\/TENANT-ID\/v2\.0$/,
  ));
