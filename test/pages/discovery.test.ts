import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { writeAggregate } from '../support/aggregate.ts';
import { idOf } from '../support/entities.ts';
import { startWorld } from '../support/world.ts';
import { member, MEMBERS } from './members.ts';

const world = await startWorld({ homes: { oidc: null } });
after(() => world.close());

const HIDDEN = member('backstage', 'Backstage Test IdP', { hidden: true });
// The members' login pages exist only in their metadata.
const NOT_HOME = { stopAt: ({ url }) => url.startsWith('https:') };

const federate = async (members: string[]) =>
  world.restart({ federations: [await writeAggregate([...members, HIDDEN])] });
const begin = (browser = world.browser(), ask = {}) =>
  browser.logIn(world.services.oidc, ask, NOT_HOME);
const offered = (page) =>
  page.dom.querySelectorAll('.choices h2, .choice strong').map(({ text }) => text);

async function choose(browser, id: string) {
  const page = await (await begin(browser)).submit({ q: id });
  return page.submit({ home: `saml:${idOf(id)}` }, 1, NOT_HOME);
}

describe('with a few organisations', () => {
  before(() => federate(MEMBERS.slice(0, 2)));

  test('all but the hidden are listed, with no search', async () => {
    const page = await begin();
    assert.deepEqual(offered(page).sort(), [
      'Eastlake University',
      'The saml home',
      'Universität Zürich',
    ]);
    assert.equal(page.dom.querySelector('[role=search]'), null);
  });

  test('the one chosen before comes first, and only once', async () => {
    const browser = world.browser();
    await (await begin(browser)).submit({ home: `saml:${idOf('eastlake')}` }, 0, NOT_HOME);
    const [heading, first, othersHeading, ...others] = offered(await begin(browser));
    assert.deepEqual(
      [heading, first, othersHeading],
      ['Used before', 'Eastlake University', 'Other organisations'],
    );
    assert.deepEqual(others.sort(), ['The saml home', 'Universität Zürich']);
  });
});

describe('with many organisations', () => {
  before(() => federate(MEMBERS));

  test('the last three choices are offered, the latest first, in that browser only', async () => {
    const browser = world.browser();
    for (const id of ['zurich', 'northfield', 'southgate', 'westbrook', 'southgate']) {
      await choose(browser, id);
    }
    assert.deepEqual(offered(await begin(browser)), [
      'Used before',
      'Southgate Labs',
      'Westbrook Hospital',
      'Northfield Institute',
    ]);
    assert.deepEqual(offered(await begin()), []);
  });

  test('a search that finds nothing says what to try', async () => {
    const page = await (await begin()).submit({ q: 'Atlantis' });
    assert.match(page.text, /Nothing was found for “Atlantis”.*one word.*e-mail.*help desk/);
  });

  test('a hidden organisation is not found, but a hint reaches it', async () => {
    assert.deepEqual(offered(await (await begin()).submit({ q: 'backstage' })), []);
    const browser = world.browser();
    const { next } = await begin(browser, { hints: [idOf('backstage')] });
    assert.match(next.url, /^https:\/\/idp\.example\/sso\?SAMLRequest=/);
    assert.deepEqual(browser.shown, []);
  });

  test('several hints are the whole choice, whatever was chosen before', async () => {
    const browser = world.browser();
    await choose(browser, 'westbrook');
    const hints = [idOf('zurich'), idOf('backstage')];
    const page = await browser.logIn(world.services.saml, { hints });
    assert.deepEqual(offered(page), ['Universität Zürich', 'Backstage Test IdP']);
    const other = await page.submit({ home: `saml:${idOf('westbrook')}` }, 0, NOT_HOME);
    assert.equal(other.problem, 'bad-request');
  });

  test('a remembered organisation that has left is offered no more', async () => {
    const browser = world.browser();
    await choose(browser, 'southgate');
    await choose(browser, 'zurich');
    await federate(MEMBERS.slice(1));
    assert.deepEqual(offered(await begin(browser)), ['Used before', 'Southgate Labs']);
  });
});
