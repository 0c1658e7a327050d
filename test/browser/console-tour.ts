import assert from 'node:assert/strict';
import { spawnStile } from '../support/cli.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { newVisitor } from './visitor.ts';

/** Runs `stile demo`, and calls `look(tab, scene)` on each page of its console, in any language. */
export async function tourConsole(look, options = {}) {
  const demo = spawnStile(['demo', '--port', '0'], { env: { TMPDIR: scratchDirectory() } });
  try {
    const [address] = await demo.prints(/http:\S+(?=\n)/);
    const stranger = await enterAs('bob', address, 'admin-denied', options);
    await look(stranger.tab, 'denied');
    await walk(await enterAs('alice', address, 'admin-overview', options), look);
  } finally {
    await demo.stop();
  }
}

async function enterAs(username: string, address: string, lastPage: string, options: object) {
  const visitor = await newVisitor(options);
  const { tab, press, enter } = visitor;
  await tab.goto(address);
  await press('Open the console', 'organisation');
  await press('Eastlake University', 'home-login');
  await enter('username', username, 'send-sms');
  await press('Send the code', 'sms-code');
  const phone = await tab.context().newPage();
  await phone.goto(`${address}demo/phone`);
  await enter('code', await phone.innerText('.message code'), 'choose-factor');
  await press('Authenticator app', 'enrol-totp');
  await phone.fill('#key', await tab.innerText('#secret'));
  await phone.press('#key', 'Enter');
  await enter('code', await phone.locator('.totp').last().innerText(), 'recovery-codes');
  await phone.close();
  await press('I have saved them', lastPage);
  return visitor;
}

async function walk({ tab, arriveAt, enter }, look) {
  const console = tab.url();
  async function see(page: string, scene = page) {
    await arriveAt(`admin-${page}`);
    await look(tab, scene);
  }
  const follow = (selector: string) => tab.locator(selector).first().click();

  assert.match(await tab.innerText('.banner'), /Madeup/);
  await see('overview');
  await follow('#chart-logins summary');
  await see('overview', 'table');
  await follow('.causes a');
  await see('search', 'reference');

  await tab.keyboard.press('/');
  await tab.locator('#q:focus').waitFor();
  await enter('q', 'dana');
  await see('search');
  await follow('#people li:has-text("Eastlake") a');
  await see('person');
  await follow('[data-advice=locked] a');
  await see('confirm');
  await enter('note', ' ');
  await see('confirm', 'no-note');
  await enter('note', 'Called back on her office number.');
  await see('person', 'done');
  await enter('q', 'zoe.madeup@northfield.example');
  await follow('#people a');
  await follow('[data-advice] a');
  await enter('note', 'Showed her card.');
  await see('activation-code');

  for (const [path, page] of [
    ['/homes', 'parties'],
    ['/homes/northfield', 'home'],
    ['/services/notebook', 'service'],
    ['/explain?ask=yes&service=wiki&home=northfield&class=mfa', 'explain'],
    ['/tokens', 'tokens'],
    ['/conflicts', 'conflicts'],
    ['/audit?service=wiki&event=problem', 'audit'],
    ['/proved', 'proved'],
    ['/people/nobody', 'refused'],
  ]) {
    await tab.goto(console + path);
    await see(page);
  }
}
