import assert from 'node:assert/strict';
import { spawnStile } from '../support/cli.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { holdSelfPostingForms } from './hold.ts';
import { newVisitor } from './visitor.ts';

/**
 * Runs `stile demo`, and does what its start page says, with nothing but its pages. Calls
 * `look(tab, scene)` on each page that is the demo's own.
 */
export async function tourDemo(look, options = {}) {
  const demo = spawnStile(['demo', '--port', '0'], { env: { TMPDIR: scratchDirectory() } });
  try {
    const [address] = await demo.prints(/http:\S+(?=\n)/);
    const visitor = await newVisitor(options);
    await visitor.tab.goto(address);
    const phone = await firstStepUp(visitor, look);
    await secondHome(visitor, phone);
    await tryingMore(visitor, look);
  } finally {
    await demo.stop();
  }
}

async function firstStepUp({ tab, press, enter }, look) {
  await look(tab, 'start');
  const [phone] = await Promise.all([tab.waitForEvent('popup'), press('Open the phone')]);
  await phone.waitForLoadState();
  await look(phone, 'phone-empty');
  await press('Log in to the Research Wiki', 'organisation');
  await press('Eastlake University', 'home-login');
  await look(tab, 'home-login');
  await press('Log in with a password', 'send-sms');
  await press('Send the code', 'sms-code');
  await enter('code', await phone.innerText('.message code'), 'choose-factor');
  await press('Authenticator app', 'enrol-totp');
  await phone.fill('#key', await tab.innerText('#secret'));
  await phone.press('#key', 'Enter');
  await enter('code', await phone.innerText('.totp'), 'recovery-codes');
  await phone.waitForSelector('.mail');
  await look(phone, 'phone');
  await press('I have saved them', 'received');
  await look(tab, 'received-saml');
  return phone;
}

async function secondHome({ tab, press, enter }, phone) {
  const subject = () => tab.getAttribute('a[href*="subject="]', 'href');
  const throughFirst = await subject();
  await press('Try more', 'start');
  await press('Add an organisation', 'organisation');
  await press('Southgate Labs', 'home-login');
  await press('Log in with a password', 'send-sms');
  await press('Send the code', 'sms-code');
  const message = phone.locator('.message', { hasText: 'to add your login' });
  await enter('code', await message.locator('code').innerText(), 'link-identity');
  await press('Add it', 'account');

  await tab.goto(new URL('/', tab.url()).href);
  await press('Log in to the Research Wiki', 'received');
  await press('Log out', 'service-logged-out');
  await press('Back to the start', 'start');
  await press('Log in to the Research Wiki', 'organisation');
  await press('Southgate Labs', 'home-login');
  await press('Log in with a password', 'challenge-totp');
  await enter('code', await phone.innerText('#next-0 code'), 'received');
  assert.equal(await subject(), throughFirst);
}

async function tryingMore({ tab, press, arriveAt }, look) {
  const portal = tab.locator('.card', { hasText: 'Data Portal' });
  await press('Try more', 'start');
  await press('Campus Proxy', 'caller-login');
  await look(tab, 'caller-login');
  await press('Log in with a password', 'challenge-totp');
  await press('Cancel this login', 'received');
  await press('Try more', 'start');
  await portal.getByText('asking for MFA').click();
  await arriveAt('received');
  await tab.click('summary');
  await look(tab, 'received-oidc');
  await press('Log out', 'service-logged-out');
  await look(tab, 'service-logged-out');

  await press('Back to the start', 'start');
  await portal.getByText('asking for MFA').click();
  await press('Cancel this login', 'received');
  await look(tab, 'received-refusal');
  await tab.goto(new URL('from-an-earlier-start', tab.url()).href);
  await look(tab, 'fault');

  await holdSelfPostingForms(tab);
  await press('Back to the start', 'start');
  await press('Log in to the Research Wiki', 'organisation');
  await press('Northfield Institute', 'home-login');
  await press('Log in with MFA', 'post-onward');
  await look(tab, 'post-onward');
}
