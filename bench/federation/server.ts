import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { MINUTE } from '../../src/platform/clock.ts';
import { createBrowser } from '../../test/support/browser.ts';

const COMPILED = join(import.meta.dirname, '../../dist/cli/main.js');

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

/** The compiled `stile serve`, which lets in the whole federation, with a login waiting at discovery. */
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
  const stile = spawn(process.execPath, [COMPILED, '--config', configFile, 'serve'], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(stile, 'exit');
  const stop = () => (stile.kill(), ended);
  let log = '';
  stile.stdout.on('data', (text) => (log += text));

  async function logged(message: string, times = 1) {
    const deadline = Date.now() + 5 * MINUTE;
    while (log.split(`"msg":"${message}"`).length <= times) {
      if (Date.now() > deadline || stile.exitCode !== null || log.includes('"level":"error"')) {
        await stop();
        throw new Error(`Stile did not log "${message}":\n${log}`);
      }
      await sleep(10);
    }
  }
  await logged('ready');
  const secondsToReady = (performance.now() - launched) / 1000;
  const loaded = (editions: number) => logged('metadata loaded', editions);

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
    pid: stile.pid,
    stop,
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
