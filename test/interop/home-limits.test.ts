// What home limits, and how Stile learns the time of a login, with other people's software.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { after, test } from 'node:test';
import Provider from 'oidc-provider';
import { parse } from 'yaml';
import { MFA } from '../../src/login/records/levels.ts';
import { HOUR, MINUTE, SECOND } from '../../src/platform/clock.ts';
import { inTurn, replacing, setting } from '../saml/edits.ts';
import { startWorld } from '../support/world.ts';
import { shownBy } from './clients/asks-for-mfa.ts';
import { startProgram } from './clients/program.ts';
import { configOfRecipe } from './clients/recipe.ts';

const world = await startWorld({ homes: { oidc: null }, services: { saml: null } });
after(() => world.close());
const { services, identityProviders } = parse(readFileSync(world.configFile, 'utf8'));

for (const [recipe, program] of [
  ['pysaml2', 'pysaml2_service.py'],
  ['node-saml', 'node-saml-service.ts'],
]) {
  test(`${recipe} takes an assertion with home's ProxyRestriction and end of session`, async (t) => {
    const service = await startProgram(program, { STILE: world.baseUrl });
    t.after(service.stop);
    await world.restart({ identityProviders, ...configOfRecipe(recipe, service.url) });
    const home = world.homes.saml;
    const end = new Date(Date.now() + 2 * MINUTE).toISOString();
    const beforeSigning = inTurn(
      replacing('</saml:Conditions>', '<saml:ProxyRestriction Count="1"/>$&'),
      setting('AuthnStatement', 'SessionNotOnOrAfter', end),
    );
    home.behaviour = { kind: 'mfa', beforeSigning };
    const page = await world.browser(world.person(home)).open(`${service.url}/login`);
    assert.equal(shownBy(page).authnClass, MFA);
  });
}

/** It lets anyone in at once, as someone who logged in at `loggedInAt`. */
async function startProvider(takesClaims: boolean, loggedInAt: number) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const client = { clientId: 'stile', clientSecret: 'the secret of a test' };
  const provider = new Provider(issuer, {
    clients: [
      {
        client_id: client.clientId,
        client_secret: client.clientSecret,
        redirect_uris: [`${world.baseUrl}/oidc/callback/company`],
      },
    ],
    features: { claimsParameter: { enabled: takesClaims }, devInteractions: { enabled: false } },
  });
  const answer = provider.callback();
  server.on('request', async (req, res) => {
    if (!req.url.startsWith('/interaction/')) return answer(req, res);
    const grant = new provider.Grant({ accountId: 'ada', clientId: client.clientId });
    grant.addOIDCScope('openid');
    await provider.interactionFinished(req, res, {
      login: { accountId: 'ada', ts: loggedInAt / SECOND },
      consent: { grantId: await grant.save() },
    });
  });
  return { oidc: { issuer, ...client }, stop: () => server.close().closeAllConnections() };
}

for (const takesClaims of [false, true]) {
  test(`oidc-provider tells the time of an old login, asked by ${takesClaims ? 'claims' : 'max_age'}`, async (t) => {
    const loggedInAt = Math.floor(Date.now() / SECOND) * SECOND - 3 * HOUR;
    const { oidc, stop } = await startProvider(takesClaims, loggedInAt);
    t.after(stop);
    await world.restart({ services, identityProviders: [{ name: 'company', oidc }] });
    const { received } = await world.browser().logIn(world.services.oidc);
    assert.equal(received.authTime, loggedInAt);
  });
}
