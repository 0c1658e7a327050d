import { createHash } from 'node:crypto';

const VERIFIER = 'a-verifier-that-is-long-enough-for-the-token-endpoint';

/** Logs in up to the service's door, and keeps the code. `redeem` takes changes to the form. */
export async function codeFor(browser, service, ask = {}) {
  const code_challenge = createHash('sha256').update(VERIFIER).digest('base64url');
  const params = { code_challenge, ...ask.params };
  const page = await browser.logIn(service, { ...ask, params }, { stopAt: service.redirectUri });
  const code = new URL(page.next.url).searchParams.get('code');
  const redeem = (changes = {}, client = service) =>
    client.call('token_endpoint', {
      grant_type: 'authorization_code',
      redirect_uri: service.redirectUri,
      code_verifier: VERIFIER,
      code,
      ...changes,
    });
  return { code, redeem };
}

/** Where Stile sends a browser that brings this request, if it sends it back at once. */
export async function answerTo(browser, service, ask) {
  const page = await browser.logIn(service, ask, { stopAt: service.redirectUri });
  if (!page.next) throw new Error(`the browser is not sent back but left on ${page}`);
  const { search, hash } = new URL(page.next.url);
  return page.next.fields ?? Object.fromEntries(new URLSearchParams(hash.slice(1) || search));
}

export const OFFLINE = { scope: 'openid profile email offline_access' };

export function refresh(service, { refresh_token }, more = {}) {
  return service.call('token_endpoint', { grant_type: 'refresh_token', refresh_token, ...more });
}

export async function introspect(service, token) {
  return (await service.call('introspection_endpoint', { token })).body;
}

export async function userinfo(service, token, headers = {}) {
  const { userinfo_endpoint } = await service.discovery();
  return fetch(userinfo_endpoint, { headers: { authorization: `Bearer ${token}`, ...headers } });
}

export function assurance({ acr, amr, auth_time }) {
  return { acr, amr, auth_time };
}
