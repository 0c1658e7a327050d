import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { decodeProtectedHeader } from 'jose';
import { MFA } from '../../src/login/records/levels.ts';
import { storedKeys } from '../../src/platform/keys/stored-keys.ts';
import { eventually } from '../support/eventually.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ app: false, services: { oidc: { pairwise: true } } });
after(() => world.close());
const { saml, oidc } = world.services;

const bare = (text: string) => text.replace(/-----[^-]+-----|\s/g, '');

test('keys roll over under running replicas without a failed login', async () => {
  const replicas = await Promise.all([world.serve(), world.serve()]);
  world.routeTo(...replicas);
  world.homes.saml.behaviour = { encrypt: 'aes256-gcm' };
  const logIn = async (service) =>
    (await world.browser(world.person(world.homes.saml)).logIn(service)).received;
  const logInAtBoth = async () => {
    const [bySaml, byOidc] = [await logIn(saml), await logIn(oidc)];
    assert.ok(bySaml.subject && byOidc.subject);
    return { xml: bare(bySaml.xml), kid: decodeProtectedHeader(byOidc.tokens.id_token).kid };
  };
  const old = await storedKeys(world.database);
  const before = await logInAtBoth();

  for (const [taken, step] of ['publish', 'switch', 'retire'].entries()) {
    // The peers keep the metadata of the step before, for as long as this one takes.
    let done = false;
    const command = world.cli('keys', 'rotate', step).finally(() => (done = true));
    while (!done) await Promise.all([logInAtBoth(), sleep(250)]);
    assert.equal((await command).status, 0);
    for (const { output } of replicas) {
      await eventually(() =>
        assert.equal(output().match(/keys changed/g)?.length, 3 * (taken + 1)),
      );
    }
    await logInAtBoth();
    world.refreshMetadata();
    await logInAtBoth();
  }

  const now = await logInAtBoth();
  const signer = (keys) => bare(keys.find(({ use }) => use === 'saml-signing').certificate);
  assert.ok(before.xml.includes(signer(old)));
  assert.ok(now.xml.includes(signer(await storedKeys(world.database))));
  assert.notEqual(now.kid, before.kid);
  const addresses = ['/saml/idp/metadata', '/saml/sp/metadata', (await oidc.discovery()).jwks_uri];
  for (const address of addresses) {
    const published = bare((await world.browser().open(address)).html);
    for (const trace of [before.kid, ...old.map(({ certificate }) => bare(certificate))]) {
      assert.ok(!published.includes(trace), `${address} still has a retired key`);
    }
  }
  await Promise.all(replicas.map((replica) => replica.stop()));
});

test('a service that missed the new key works again once the keys are switched back', async () => {
  const replica = await world.serve();
  world.routeTo(replica);
  world.refreshMetadata();
  const logIn = () => world.browser(world.person(world.homes.oidc)).logIn(saml);
  const rotate = (step) => world.cli('keys', 'rotate', step, '--use', 'saml-signing');
  assert.ok((await logIn()).received.subject);

  await rotate('publish');
  assert.match((await rotate('back')).stderr, /no former saml-signing key to switch back to/);
  assert.match((await rotate('switch')).stdout, /stile keys rotate back/);
  await eventually(async () => assert.match((await logIn()).html, /not by a key in Stile/));

  assert.match((await rotate('back')).stdout, /^saml-signing +next/m);
  await eventually(async () => assert.ok((await logIn()).received.subject));
  await replica.stop();
});

test('a change of secret, replica by replica, keeps factors and identifiers', async () => {
  const [old, renewed] = [world.env.STILE_SECRET, 'n'.repeat(32)];
  const serve = (STILE_SECRET, STILE_PREVIOUS_SECRET?) =>
    world.serve({ env: { STILE_SECRET, STILE_PREVIOUS_SECRET } });
  const subjectsOf = async (browser) => [
    (await browser.logIn(saml)).received.subject,
    (await browser.logIn(oidc)).received.subject,
  ];
  await assert.rejects(serve(renewed), /secret does not open the keys/);

  const behind = await serve(old, renewed);
  world.routeTo(behind);
  const early = await world.enrolled();
  const subjects = await subjectsOf(early.browser);
  assert.notEqual(subjects[0], subjects[1]);

  const ahead = await serve(renewed, old);
  world.routeTo(behind, ahead);
  const midway = await world.enrolled();
  await Promise.all([behind.stop(), ahead.stop()]);
  await (await serve(renewed, old)).stop();

  await assert.rejects(serve(old), /secret does not open the keys/);
  world.routeTo(await serve(renewed));
  for (const user of [midway, early]) {
    user.browser = world.browser(user.person);
    const page = await world.answer(await user.browser.logIn(saml, { classes: [MFA] }), user.app);
    assert.equal(page.received.authnClass, MFA);
  }
  assert.deepEqual(await subjectsOf(early.browser), subjects);
});
