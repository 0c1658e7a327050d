import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { encoded } from '../../src/demo/parties/party.ts';

/** One navigation request, with the cookies and headers that a browser would give it. */
export async function navigate({ method, url, fields, from }, jar, moreHeaders) {
  const site = fetchSite(from, url);
  const posted = method === 'POST';
  // As Lax, a browser's default, demands: a cross-site POST carries only SameSite=None cookies.
  const cookies = (await jar.getCookies(url)).filter(
    ({ sameSite }) =>
      site !== 'cross-site' || sameSite === 'none' || (!posted && sameSite !== 'strict'),
  );
  const headers = {
    accept: 'text/html',
    'sec-fetch-site': site,
    ...(cookies.length > 0 && { cookie: cookies.map((one) => one.cookieString()).join('; ') }),
    ...(posted && { 'content-type': 'application/x-www-form-urlencoded' }),
    ...(posted && from && { origin: new URL(from).origin }),
    ...moreHeaders,
  };

  // Not fetch, which would not let a test choose the Host header.
  const sent = request(url, { method, headers, agent: false });
  // A server may refuse a long body, and hang up, before all of it is written.
  sent.on('error', () => undefined);
  sent.end(posted ? encoded(fields ?? {}).toString() : undefined);
  const [response] = await once(sent, 'response');

  for (const cookie of response.headers['set-cookie'] ?? []) {
    await jar.setCookie(cookie, url, { ignoreError: true });
  }
  const received = new Headers();
  for (const [name, values] of Object.entries<string[]>(response.headersDistinct)) {
    for (const value of values) received.append(name, value);
  }
  return { status: response.statusCode, headers: received, html: await text(response) };
}

function fetchSite(from: string | undefined, to: string) {
  if (from === undefined) return 'none';
  const [one, other] = [new URL(from), new URL(to)];
  if (one.origin === other.origin) return 'same-origin';
  return one.hostname === other.hostname ? 'same-site' : 'cross-site';
}
