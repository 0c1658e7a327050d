import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { createBrowser } from '../support/browser.ts';
import { codeBlocks } from '../support/documented.ts';
import { eventually } from '../support/eventually.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { stepUpShortCuts } from '../support/step-up.ts';
import { startPeers } from './peers.ts';

const ROOT = join(import.meta.dirname, '../..');
const DONE = 'the block has ended';

/** One shell for the whole page, in which `stile` runs the sources. A failed command ends it. */
function openTerminal(cwd: string) {
  const env = { PATH: `${dirname(process.execPath)}:${process.env.PATH}` };
  const shell = spawn('bash', ['-e', '-O', 'expand_aliases'], { cwd, env });
  const closed = once(shell, 'close');
  const lines = createInterface(shell.stdout)[Symbol.asyncIterator]();
  shell.stdin.on('error', () => undefined).write(`exec 2>&1
    trap 'jobs -p | xargs -r kill; wait' EXIT
    alias stile='node ${ROOT}/src/cli/main.ts' peers='${ROOT}/test/interop/peers/peers'\n`);

  return {
    async type(block: string) {
      shell.stdin.write(`{ ${block}} </dev/null\necho; echo ${DONE}\n`);
      let printed = '';
      for (let line = await lines.next(); line.value !== DONE; line = await lines.next()) {
        assert.ok(!line.done, `${block}failed:\n${printed}`);
        printed += `${line.value}\n`;
      }
      return printed;
    },
    async close() {
      shell.stdin.end();
      await closed;
    },
  };
}

test('the tutorial leads from stile init to MFA at two real services', async (t) => {
  const peers = await startPeers();
  const clone = join(scratchDirectory(), 'clone');
  mkdirSync(clone);
  const terminal = openTerminal(clone);
  t.after(() => terminal.close().finally(peers.stop));

  const free = await listenOnLoopback();
  await free.close();
  const firstPort = Number(new URL(peers.sp.plain).port);
  const here = (text: string) =>
    text
      .replaceAll(/:(8080|870\d)\b/g, (_, port) =>
        port === '8080' ? `:${free.port}` : `:${firstPort + Number(port) - 8700}`,
      )
      .replaceAll('/tmp/peers', peers.directory);
  const file = (name: string) => join(clone, '../first-stile', name);
  const read = (name: string) => readFileSync(file(name), 'utf8');
  const [, init, parties, serve, trust, look, wiki, reload, stop] = codeBlocks(
    'tutorial.md',
    '1. Install',
  ).map(here);

  await terminal.type(init);
  const [settings] = here(read('stile.yaml')).split(/^identityProviders:/m);
  writeFileSync(file('stile.yaml'), settings + parties);
  await terminal.type(serve);
  await terminal.type(trust);

  const browser = createBrowser();
  const home = await browser.open(here('http://127.0.0.1:8701/mfa'));
  const form = home.dom.querySelectorAll('form').findIndex((f) => f.querySelector('#password'));
  const offer = await home.submit({ username: 'alena', password: 'alena-password' }, form);
  const smsCode = () => /\b\d{6}\b/.exec(JSON.parse(read('sms.jsonl')).body)[0];
  const { page } = await stepUpShortCuts({ smsCode, clock: Date.now }).enrolApp(offer);
  const { acr, sub } = JSON.parse(page.html).idToken;
  assert.equal(acr, MFA);
  const shown = await terminal.type(look);
  assert.match(shown, /service=portal .*reason=/);
  assert.ok(shown.includes(sub));

  writeFileSync(file('stile.yaml'), settings + parties + wiki.replaceAll(/^(?=.)/gm, '  '));
  await terminal.type(reload);
  await eventually(() => assert.match(read('stile.log'), /"msg":"reloaded"/));
  const atWiki = JSON.parse((await browser.open(here('http://127.0.0.1:8700/plain'))).html);
  assert.deepEqual([atWiki.authnContextClass, atWiki.attributes['subject-id']], [MFA, [sub]]);

  await terminal.type(stop);
  await assert.rejects(fetch(here('http://localhost:8080/healthz')));
});
