import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { runStile, spawnStile } from '../support/cli.ts';
import { eventually } from '../support/eventually.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { stepUpInDemo, visitor } from './visit.ts';

const [WIKI, PORTAL] = [0, 1];

const TMPDIR = scratchDirectory();
const demo = spawnStile(['demo', '--port', '0'], { env: { TMPDIR } });
after(() => demo.stop());
const [address] = await demo.prints(/http:\S+(?=\n)/);

test('a newcomer with no phone follows the start page to a login with MFA', async () => {
  assert.equal(await stepUpInDemo(address), MFA);
});

test('a step-up over OIDC also serves the SAML service and the account page', async () => {
  const { browser, begin, logInAt, enrol, classOn } = visitor(address);
  const end = await enrol(await logInAt(await begin(PORTAL, 'for MFA'), 'Southgate', 'bob'));
  assert.equal(classOn(end), MFA);
  assert.match(end.text, /Bob Example/);
  assert.equal(classOn(await begin(WIKI, 'for MFA')), MFA);
  assert.equal((await browser.open(`${address}account`)).name, 'account');
});

for (const [service, organisation] of [
  [WIKI, 'Westbrook'],
  [PORTAL, 'Northfield'],
]) {
  test(`${organisation} does MFA itself, and a logout lets another person in`, async () => {
    const { begin, logInAt, classOn } = visitor(address);
    const end = await logInAt(await begin(service, 'for MFA'), organisation, 'carol');
    assert.equal(classOn(end), MFA);

    let out = await end.follow('Log out');
    if (out.name === 'logout-confirm') out = await out.submit();
    assert.equal(out.name, 'service-logged-out');
    const next = await logInAt(await begin(service, 'for nothing'), organisation, 'dave');
    assert.equal(classOn(next), PPT);
    assert.match(next.text, /Dave Example/);
  });
}

test('a person with no phone number reaches the service without MFA, which says so', async () => {
  const { begin, logInAt } = visitor(address);
  const page = await logInAt(await begin(WIKI, 'for MFA'), 'Eastlake', 'nophone');
  assert.equal(page.name, 'mfa-impossible');
  assert.match((await page.submit()).text, /Logged in without MFA/);
});

test('the proxy gets the second factor of someone from Eastlake, who may enrol on the way', async () => {
  const { browser, begin, logInAt, enrol, classOn } = visitor(address);
  await logInAt(await begin(WIKI, 'for nothing'), 'Eastlake', 'erin');
  const form = await (await browser.open(address)).follow('Campus Proxy');
  const end = await enrol(await form.submit({ username: 'erin' }));
  assert.equal(classOn(end), 'https://stile.example/assurance/sfo-level2');
  assert.match(end.text, /Second factor confirmed.*urn:collab:person:eastlake.example:erin/);
});

test('the directory decides who may use the notebook', async () => {
  async function asUser(username: string) {
    const { browser, logInAt } = visitor(address);
    return logInAt(
      await (await browser.open(address)).follow('Lab Notebook'),
      'Southgate',
      username,
    );
  }
  assert.match((await asUser('alice')).text, /Logged in.*stile\.example:group:lab/);
  assert.equal((await asUser('bob')).problem, 'not-allowed');
  assert.match((await asUser('expired')).text, /membership of the project has expired/);
});

test('a refusal is shown as one', async () => {
  const page = await (await visitor(address).begin(PORTAL, 'for MFA')).cancel();
  assert.match(page.text, /Not logged in.*access_denied/);
});

test('the phone refuses what is no key, and keeps it as typed', async () => {
  const page = await (await visitor(address).phone()).submit({ key: '"><b>1' });
  assert.match(page.alert, /not a key/);
  assert.equal(page.form().fields.key, '"><b>1');
});

test('a busy port is named, with the way out', async () => {
  const busy = await listenOnLoopback();
  const { status, stderr } = await runStile(['demo', '--port', String(busy.port)]);
  await busy.close();
  assert.equal(status, 1);
  assert.match(stderr, new RegExp(`Port ${busy.port} .* another program .* --port`));
});

test('a port that is none is wrong usage', async () => {
  assert.equal((await runStile(['demo', '--port', '80a'])).status, 2);
});

test('Ctrl-C leaves no process and no file', async () => {
  const pidFile = join(TMPDIR, readdirSync(TMPDIR)[0], 'data/postgres/postmaster.pid');
  const postgres = parseInt(readFileSync(pidFile, 'utf8'));
  assert.equal(await demo.stop('SIGINT'), 0);
  assert.deepEqual(readdirSync(TMPDIR), []);
  await eventually(() => assert.throws(() => process.kill(postgres, 0), { code: 'ESRCH' }));
});
