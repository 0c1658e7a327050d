import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ homes: { oidc: { trustPhone: true } } });
after(() => world.close());

const { oidc: service } = world.services;

async function assertNeverWritten(secrets: string[]) {
  const written = JSON.stringify([world.logs, await world.audit()]);
  assert.match(written, /login ended/);
  for (const secret of secrets) {
    assert.ok(secret.length >= 6);
    // Whole words: six digits also turn up inside identifiers by chance.
    assert.doesNotMatch(written, new RegExp(`(?<![0-9a-f])${RegExp.escape(secret)}(?![0-9a-f])`));
  }
}

test('no cookie, ticket, code, token or client secret of an enrolment is logged or audited', async () => {
  const person = world.person(world.homes.saml);
  const activationCode = await world.activationCode(person);
  const browser = world.browser(person);
  const gate = await browser.logIn(service, { classes: [MFA] });
  const { page, recoveryCodes } = await world.enrolPasskey(
    await gate.submit({ code: activationCode }),
  );

  const parameters = (name) =>
    browser.history.flatMap(({ url }) => new URL(url).searchParams.getAll(name));
  const [[ticket], [code]] = [parameters('ticket'), parameters('code')];
  const cookies = await browser.jar.getCookies(world.baseUrl);
  const { id_token, access_token } = page.received.tokens;

  // A refusal is where a value is most tempting to quote.
  await browser.open(`/saml/sp/acs/continue?ticket=${ticket}`);
  const grant = { grant_type: 'authorization_code', redirect_uri: service.redirectUri, code };
  await service.call('token_endpoint', grant);
  await browser.open('/oidc/userinfo', { headers: { authorization: `Bearer ${access_token}` } });

  await assertNeverWritten([
    ...cookies.map(({ value }) => value),
    ...[gate.form().fields.csrf, ticket, activationCode, ...recoveryCodes],
    ...[code, id_token, access_token, service.secret, world.env.STILE_SECRET],
  ]);
});

test('no number from home, number typed in or code sent to either is logged or audited', async () => {
  const [first, second, mistyped] = ['601234567', '602345678', '6034567890123456'];
  const browser = world.browser(world.person(world.homes.oidc, { phone: `+420${first}` }));
  const { app } = await world.enrolApp(await browser.logIn(service, { classes: [MFA] }));
  const gateCode = world.smsCode();

  const form = await browser.open('/account/phone');
  await form.submit({ phone: `+420${mistyped}` });
  const confirmation = await form.submit({ phone: `+420${second}` });
  const changeCode = world.smsCode(`+420${second}`);
  assert.equal((await confirmation.submit({ code: changeCode })).name, 'account');

  const numbers = [first, second, mistyped].flatMap((number) => [number, `420${number}`]);
  await assertNeverWritten([...numbers, gateCode, changeCode, app.secret, world.homes.oidc.secret]);
});
