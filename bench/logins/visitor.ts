import assert from 'node:assert/strict';
import { send } from '../measure/send.ts';

/** A browser cut down to cookies and redirects, so that the cores go to the servers. */
export function newVisitor() {
  const cookies = new Map();

  /** Follows redirects until one leaves the site, or a page comes. */
  async function go(address: string, form = undefined, { crossSite = false } = {}) {
    const url = new URL(address);
    const sent = [...cookies.values()].filter(({ lax }) => !(lax && crossSite));
    const cookie = sent.map(({ pair }) => pair).join('; ');
    const { status, headers, body } = await send(url, form, cookie ? { cookie } : {});
    for (const line of headers['set-cookie'] ?? []) {
      const [pair] = line.split(';');
      cookies.set(pair.split('=')[0], { pair, lax: /SameSite=(Lax|Strict)/i.test(line) });
    }
    if (!headers.location) {
      assert.equal(status, 200, `${url.pathname}: ${body}`);
      return { url, ...formIn(body) };
    }
    const next = new URL(headers.location, url);
    return next.origin === url.origin ? go(next.href) : { url: next };
  }

  return { go };
}

function formIn(html: string) {
  const form = /<form[^]*?<\/form>/.exec(html)?.[0];
  assert.ok(form, html);
  const fields = [...form.matchAll(/name="(\w+)" value="([^"]*)"/g)].map((match) => match.slice(1));
  return { action: /action="([^"]*)"/.exec(form)[1], fields: Object.fromEntries(fields) };
}
