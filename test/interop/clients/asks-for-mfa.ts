import assert from 'node:assert/strict';
import { sign } from 'node:crypto';
import { test } from 'node:test';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { MFA } from '../../../src/login/records/levels.ts';

export function shownBy(page) {
  assert.equal(page.status, 200, `stopped on ${page}`);
  assert.match(page.headers.get('content-type'), /^application\/json/, `stopped on ${page}`);
  return JSON.parse(page.html);
}

/** Someone with a trusted phone and no factor, at a home that has only passwords. */
export async function newcomer(world) {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  return world.browser(person);
}

/** What every service must do that asks for MFA at `loginUrl`, and shows the login as JSON. */
export function asksForMfa(world, loginUrl: string, refusal: RegExp) {
  test('asks for MFA, and sees it with the person', async () => {
    const browser = await newcomer(world);
    const { page } = await world.enrolApp(await browser.open(loginUrl));
    assert.deepEqual(shownBy(page), {
      authnClass: MFA,
      subject: `${await world.accountId(browser.person)}@stile.example`,
      mail: browser.person.identifier,
    });
  });

  test('understands the refusal when the user cancels', async () => {
    const browser = await newcomer(world);
    const end = await (await browser.open(loginUrl)).cancel();
    assert.equal(end.status, 401, `${end}`);
    assert.match(end.html, refusal);
  });

  test('turns away a user who takes MFA out of the request', async () => {
    const browser = await newcomer(world);
    const { next } = await browser.open(loginUrl, { stopAt: world.baseUrl });
    const end = await browser.open(withoutClasses(next.url));
    assert.equal(new URL(end.url).origin, new URL(loginUrl).origin, `${end}`);
    assert.equal(end.status, 403, `${end}`);
  });
}

/** The address of a request, with no class asked for. `key` signs a SAML request anew. */
export function withoutClasses(address: string, key?: Buffer) {
  const url = new URL(address);
  const query = url.searchParams;
  query.delete('acr_values');
  if (query.has('SAMLRequest')) {
    const xml = inflateRawSync(Buffer.from(query.get('SAMLRequest'), 'base64')).toString();
    const edited = xml.replace(/<\w+:RequestedAuthnContext.*RequestedAuthnContext>/s, '');
    query.set('SAMLRequest', deflateRawSync(edited).toString('base64'));
  }
  if (key) {
    query.delete('Signature');
    query.set('Signature', sign('sha256', Buffer.from(query.toString()), key).toString('base64'));
  }
  return url.href;
}
