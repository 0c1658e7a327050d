import { createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { createBrowser } from '../../test/support/browser.ts';
import { spawnStile } from '../../test/support/cli.ts';

/** A metadata host that serves the file last offered, and 304 to those who have it. */
export async function startHost() {
  let offered;
  const listener = await listenOnLoopback((req, res) => {
    if (req.headers['if-none-match'] === offered.etag) return res.writeHead(304).end();
    offered.onDownload(performance.now());
    createReadStream(offered.file).pipe(res.writeHead(200, { etag: offered.etag }));
  });
  /** Resolves to the time at which its download begins. */
  const offer = (file) =>
    new Promise((onDownload) => (offered = { file, onDownload, etag: `"${crypto.randomUUID()}"` }));
  return { ...listener, offer };
}

/** A real `stile serve` that lets in the whole federation, with a login waiting at discovery. */
export async function startServer(directory: string, federation: object, env: object) {
  const [listen, metrics] = [await freeAddress(), await freeAddress()];
  const baseUrl = `http://${listen}`;
  const redirectUri = `${baseUrl}/unused`;
  const configFile = join(directory, 'stile.yaml');
  writeFileSync(
    configFile,
    stringify({
      baseUrl,
      listen,
      scope: 'bench.example',
      metrics: { listen: metrics },
      services: [{ name: 'bench', oidc: { clientId: 'bench', redirectUris: [redirectUri] } }],
      federations: [{ ...federation, services: 'all' }],
    }),
  );
  const launched = performance.now();
  const stile = spawnStile(['--config', configFile, 'serve'], { env });
  await stile.prints(/"msg":"ready"/);
  const secondsToReady = (performance.now() - launched) / 1000;
  const editionsLoaded = () => stile.output().match(/"metadata (loaded|restored)/g)?.length ?? 0;

  async function loaded(editions: number) {
    for (let waited = 0; editionsLoaded() < editions; waited += 10) {
      if (waited > 120_000 || stile.output().includes('"level":"error"')) {
        throw new Error(`The aggregate was not loaded:\n${stile.output()}`);
      }
      await sleep(10);
    }
  }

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
      const page = await fetch(`${url}?${new URLSearchParams({ q })}`, { headers });
      if (!(await page.text()).includes('saml:https://login.member')) {
        throw new Error(`The search for ${q} found nothing.`);
      }
    };
  }

  /** In milliseconds, since the last call. It includes the 10 ms between two samples. */
  async function longestStall() {
    const text = await (await fetch(`http://${metrics}/metrics`)).text();
    return 1000 * Number(/^nodejs_eventloop_lag_max_seconds (\S+)/m.exec(text)[1]);
  }

  return {
    pid: stile.process.pid,
    stop: stile.stop,
    secondsToReady,
    loaded,
    discovery,
    longestStall,
  };
}

async function freeAddress() {
  const { port, close } = await listenOnLoopback();
  await close();
  return `127.0.0.1:${port}`;
}
