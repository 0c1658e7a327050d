import assert from 'node:assert/strict';
import { CookieJar } from 'tough-cookie';
import { navigate } from '../support/http.ts';
import { createPage } from '../support/page.ts';

const MISLEADING_HEADERS = {
  host: 'elsewhere.example',
  'x-forwarded-host': 'elsewhere.example',
  'x-forwarded-proto': 'http',
  'x-forwarded-prefix': '/elsewhere',
  forwarded: 'host=elsewhere.example;proto=http',
};

/**
 * A browser that knows Stile only at its public origin, and the proxy between them, which passes
 * each request on in plain HTTP with headers that name another host.
 */
export function proxiedBrowser(publicOrigin: string, innerOrigin: string) {
  const jar = new CookieJar();
  /** Every response of Stile's, redirects included. */
  const fromStile = [];

  function throughProxy({ method, url, fields }) {
    const publicJar = {
      getCookies: () => jar.getCookies(url),
      setCookie: (cookie) => jar.setCookie(cookie, url),
    };
    const inner = { method, url: url.replace(publicOrigin, innerOrigin), fields, from: undefined };
    return navigate(inner, publicJar, MISLEADING_HEADERS);
  }

  async function send(step) {
    const { origin, hostname } = new URL(step.url);
    const toStile = origin === publicOrigin;
    assert.ok(toStile || hostname === '127.0.0.1', `the browser is sent to ${step.url}`);
    const response = await (toStile ? throughProxy(step) : navigate(step, jar, {}));
    const page = createPage(step, response, send);
    if (toStile) fromStile.push(page);

    const location = page.headers.get('location');
    if (location) return open(new URL(location, step.url).href);
    return page.name === 'post-onward' ? page.submit() : page;
  }

  const open = (url: string) => send({ method: 'GET', url });
  return { open, fromStile };
}
