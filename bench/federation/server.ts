import { createReadStream } from 'node:fs';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { createBrowser } from '../../test/support/browser.ts';
import { send } from '../measure/send.ts';
import { freeAddress, serveStile } from '../measure/stile.ts';

/** A metadata host that serves the file last offered, and 304 to those who have it. */
export async function startHost() {
  let offered;
  const listener = await listenOnLoopback((req, res) => {
    if (req.headers['if-none-match'] === offered.etag) return res.writeHead(304).end();
    offered.onDownload(performance.now());
    createReadStream(offered.file, { highWaterMark: 2 ** 20 }).pipe(
      res.writeHead(200, { etag: offered.etag }),
    );
  });
  /** Resolves to the time at which its download begins. */
  const offer = (file) =>
    new Promise((onDownload) => (offered = { file, onDownload, etag: `"${crypto.randomUUID()}"` }));
  return { ...listener, offer };
}

/** A Stile that lets in the whole federation. */
export async function startServer(directory: string, federation: object, postgres: object) {
  const [listen, metrics] = [await freeAddress(), await freeAddress()];
  const baseUrl = `http://${listen}`;
  const redirectUri = `${baseUrl}/unused`;
  const config = {
    baseUrl,
    listen,
    metrics: { listen: metrics },
    services: [{ name: 'bench', oidc: { clientId: 'bench', redirectUris: [redirectUri] } }],
    federations: [{ ...federation, services: 'all' }],
  };
  const stile = await serveStile(directory, config, postgres);
  const loaded = (editions: number) => stile.logged('metadata loaded', editions);

  /** Begins a login, and gives a function that searches on its page and checks the answer. */
  async function discovery() {
    const browser = createBrowser(undefined, baseUrl);
    const request = new URLSearchParams({
      client_id: 'bench',
      redirect_uri: redirectUri,
      response_type: 'code',
      scope: 'openid',
      code_challenge: 'a'.repeat(43),
      code_challenge_method: 'S256',
    });
    const { url } = await browser.open(`/oidc/authorize?${request}`);
    const headers = { cookie: await browser.jar.getCookieString(String(url)) };
    return async (q: string) => {
      const { body } = await send(`${url}?${new URLSearchParams({ q })}`, undefined, headers);
      if (!body.includes('saml:https://login.member')) {
        throw new Error(`The search for ${q} found nothing.`);
      }
    };
  }

  /** In milliseconds, since the last call. It includes the 10 ms between two samples. */
  async function longestStall() {
    const text = await (await fetch(`http://${metrics}/metrics`)).text();
    return 1000 * Number(/^nodejs_eventloop_lag_max_seconds (\S+)/m.exec(text)[1]);
  }

  return { ...stile, loaded, discovery, longestStall };
}
