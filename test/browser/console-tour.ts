import assert from 'node:assert/strict';
import { visitor as unseenVisitor } from '../demo/visit.ts';
import { authenticatorApp } from '../support/authenticator-app.ts';
import { spawnStile } from '../support/cli.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { newVisitor } from './visitor.ts';

/** Runs `stile demo`, and calls `look(tab, scene)` on each page of its console, in any language. */
export async function tourConsole(look, options = {}) {
  const demo = spawnStile(['demo', '--port', '0'], { env: { TMPDIR: scratchDirectory() } });
  try {
    const [address] = await demo.prints(/http:\S+(?=\n)/);
    await walk(await enterAs('alice', address, options), look);
    await look((await enterAs('bob', address, options)).tab, 'denied');
  } finally {
    await demo.stop();
  }
}

/** Other tours cover the login, so it is done without a screen and its cookies are handed over. */
async function enterAs(username: string, address: string, options: object) {
  const { browser, phone, logInAt } = unseenVisitor(address);
  const choice = await (await browser.open(address)).follow('Open the console');
  const sent = await (await logInAt(choice, 'Eastlake', username)).submit();
  const code = (await phone()).dom.querySelector('.message code').text;
  const setUp = await (await sent.submit({ code })).submit();
  const link = setUp.dom.querySelector('a[href^="otpauth://"]').getAttribute('href');
  const app = authenticatorApp(link, Date.now);
  const { url } = await (await setUp.submit({ code: app.codeAt(Date.now()) })).submit();

  const visitor = await newVisitor(options);
  const cookies = await browser.jar.getCookies(url);
  const forTab = cookies.map(({ key, value }) => ({ name: key, value, url: address }));
  await visitor.tab.context().addCookies(forTab);
  await visitor.tab.goto(url);
  return visitor;
}

async function walk({ tab, arriveAt, enter }, look) {
  const consoleUrl = tab.url();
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
    await tab.goto(consoleUrl + path);
    await see(page);
  }
}
