import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { encoded } from '../../../src/demo/parties/party.ts';
import { createPage } from '../../support/page.ts';
import { scratchDirectory } from '../../support/scratch.ts';

/** curl as a browser with cookies of its own, which checks certificates and takes no proxy. */
export function curlBrowser(curlrc: string) {
  const home = scratchDirectory();
  writeFileSync(join(home, '.curlrc'), `silent\nshow-error\n${curlrc}\n`);
  const execute = (program: string, args: string[], env = {}) =>
    promisify(execFile)(program, args, {
      cwd: home,
      env: { PATH: '/usr/bin', HOME: home, ...env },
    });

  async function send(step, { headers = [] } = {}) {
    writeFileSync(join(home, 'form'), encoded(step.fields ?? {}).toString());
    const { stdout: html, stderr } = await execute('curl', [
      ...['--location', '--cookie', 'jar', '--cookie-jar', 'jar'],
      ...['--write-out', '%{stderr}%{http_code} %{url_effective}'],
      ...headers.flatMap((header) => ['--header', header]),
      ...(step.method === 'POST' ? ['--data-binary', '@form'] : []),
      step.url,
    ]);
    const [status, url] = stderr.split(' ');
    const response = { status: Number(status), headers: new Headers(), html };
    const page = createPage({ method: 'GET', url }, response, send);
    return page.name === 'post-onward' ? page.submit() : page;
  }

  return {
    open: (url: string, options = {}) => send({ method: 'GET', url }, options),
    post: (url: string, fields: object) => send({ method: 'POST', url, fields }),
    /** What a command from the docs prints. */
    shell: async (command: string, env = {}) => (await execute('sh', ['-c', command], env)).stdout,
  };
}
