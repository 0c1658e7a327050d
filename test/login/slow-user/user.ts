import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { SECOND } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { recoveryCodesOn } from './devices.ts';
import { CLASSES, createModel, levelOf } from './model.ts';
import { moveOn } from './pages.ts';

const ASKS = {
  nothing: [],
  mfa: [CLASSES.mfa],
  'mfa or less': [CLASSES.mfa, CLASSES.password],
  'phishing-resistant': [CLASSES['phishing-resistant']],
};

/** One person, who does what the events say. Whatever Stile shows or says is held to the model. */
export async function createUser(surroundings, story, count: (what: string) => void) {
  const { world } = surroundings;
  const person = world.person(world.homes[story.home]);
  if (story.hasPhone) person.trustedPhone = await world.setPhone(person);
  const model = createModel(surroundings.policy);
  const [laptop, other] = [world.browser(person), world.browser(person)];
  const tabs = [laptop, laptop, other].map((browser) => ({
    browser,
    history: [],
    posted: [],
    errand: undefined,
  }));
  const [devices, sheets, asked] = [[], [], new Map()];

  /** Every request of the story goes through here. `move` is what it means, if it sends a form. */
  async function visit(tab, navigate, move = undefined) {
    const { browser } = tab;
    mock.timers.tick(SECOND);
    surroundings.onStatement((statement) => model.saw(browser, statement));
    const page = await navigate();
    surroundings.trace(
      `tab ${tabs.indexOf(tab)}: ${page.problem ?? page.name} ${page.alert ?? ''}`,
    );
    assert.ok(page.status < 500, String(page));
    // Else the token endpoint, which judges a code again, would hide a wrong answer.
    const stuck = Object.values(world.services).some(({ url }) =>
      page.url.startsWith(`${url}/callback`),
    );
    assert.ok(!stuck, `a service could not use its answer: ${page}`);
    tab.history.push({ page, move: browser.history.at(-1).method === 'POST' ? move : undefined });

    if (move) await noteMove(browser, move, page);
    noteSheet(browser, page, move);
    if (page.name === 'logged-out') model.loggedOut(browser);
    for (const answer of Object.values(world.services).flatMap(({ received }) =>
      received.splice(0),
    )) {
      if (answer.refusal) continue;
      model.answered(browser, answer, asked.get(answer.state));
      count(`answer: ${levelOf(answer.authnClass)}`);
    }
  }

  async function noteMove(browser, move, page) {
    const { proves, enrols, removes, gate } = move;
    const complains = page.status >= 400 || page.alert || page.name === 'not-saved';
    const accepted = !complains && !(page.name === 'received' && page.received.refusal);
    if (enrols && (await learnIdOf(enrols))) {
      model.enrolled(browser);
      count(`enrolment: ${enrols.kind}`);
    }
    if (enrols && accepted) enrols.promised = true;
    if (complains && move.step.url.includes('/step-up/')) count('refused form');
    // Whoever removes the factor that their session rests on is challenged before any notice.
    if (removes && !removes.gone && !(await storedIds()).includes(removes.id)) {
      removes.gone = true;
      count('removal');
    }
    // A form that has worked once proves nothing when it is sent again.
    if (move.accepted) return;
    move.accepted = accepted;
    if (gate) model.saw(browser, { gate });
    if (proves) model.saw(browser, { by: proves });
    if (accepted && (gate || proves) && !enrols) count(`passed: ${move.on}`);
  }

  /** The account page names a factor by its ID, which no page of the enrolment shows. */
  async function storedIds() {
    const accountId = await world.accountId(person);
    const rows = await world.database.all(
      sql`SELECT id FROM factors WHERE account_id = ${accountId}`,
    );
    return rows.map(({ id }) => id);
  }

  async function learnIdOf(device) {
    const added = (await storedIds()).find((id) => !devices.some((known) => known.id === id));
    if (added) device.id = added;
    return added !== undefined;
  }

  function noteSheet(browser, page, move) {
    const codes = recoveryCodesOn(page);
    if (codes.length === 0 || sheets.some(({ first }) => first === codes[0])) return;
    assert.ok(!move?.gaveCodes, 'a form that was sent again made the saved recovery codes void');
    if (move) move.gaveCodes = true;
    const sheet = { level: 'mfa', first: codes[0], unused: codes };
    model.renewed(browser, sheet);
    for (const former of sheets) former.gone = true;
    sheets.push(sheet);
  }

  const post = (tab, move) => visit(tab, () => tab.browser.send(move.step), move);

  async function goOn(tab, way) {
    for (let pages = 0; pages < way.pages && tab.history.length > 0; pages++) {
      const { page } = tab.history.at(-1);
      if (page.alert && pages > 0) return;
      const move = await moveOn(page, way, { world, person, devices, sheets, errand: tab.errand });
      if (!move) return;
      if (page.name === 'account') tab.errand = undefined;

      if (move.helpDesk) {
        await world.activationCode(person);
        await visit(tab, () => page.reload());
      } else if (move.link) await visit(tab, () => page.follow(move.link));
      else if (page.form(move.form).method === 'GET')
        await visit(tab, () => page.submit({}, move.form));
      else {
        const form = page.form(move.form);
        const step = { ...form, fields: { ...form.fields, ...move.fields } };
        tab.posted.unshift({ ...move, step, on: page.name });
        await post(tab, tab.posted[0]);
      }
    }
  }

  /** In a new browser, with a password at home. */
  async function assertFactorsWork() {
    const sheet = sheets.findLast(({ gone }) => !gone);
    for (const device of devices.filter(({ promised, gone }) => promised && !gone)) {
      let page = await surroundings.nextLogin(person);
      assert.match(page.name, /^challenge-/, `a page accepted a factor, and now there is ${page}`);
      if (page.name !== `challenge-${device.kind}`) page = await page.follow(`/${device.kind}`);
      page = await page.submit(device.fill(page));
      assert.equal(page.name, 'received', `a page accepted a factor, which now leads to ${page}`);
      assert.equal(page.received.authnClass, CLASSES.mfa);
      count('factor at the next login');
    }
    if (sheet) {
      const page = await (await surroundings.nextLogin(person)).follow('/recovery');
      const offer = await page.submit({ code: sheet.unused.pop() });
      assert.equal(offer.name, 'choose-factor', `a saved recovery code leads to ${offer}`);
    }
    world.services.witness.received.splice(0);
  }

  const deeds = {
    async 'log in'(event, tab) {
      const { service, asks, forced, lingersAtHome } = event;
      const state = `${person.username}-${asked.size}`;
      asked.set(state, { askedAt: Date.now(), forced });
      const offline = {
        scope: 'openid offline_access',
        params: { prompt: forced ? 'login consent' : 'consent' },
      };
      const ask = { classes: ASKS[asks], forced, state, ...offline };
      tab.errand = undefined;
      await visit(tab, () =>
        tab.browser.logIn(world.services[service], ask, { manual: lingersAtHome }),
      );
      if (!lingersAtHome) await goOn(tab, event);
    },
    async manage(event, tab) {
      tab.errand = event.errand;
      await visit(tab, () => tab.browser.open('/account'));
      await goOn(tab, event);
    },
    'go on': (event, tab) => goOn(tab, event),
    'go back'(event, tab) {
      tab.history.splice(Math.max(1, tab.history.length - event.by));
      return goOn(tab, event);
    },
    async reload(_event, tab) {
      const last = tab.history.pop();
      if (last) await visit(tab, () => last.page.reload(), last.move);
    },
    async 'post again'({ which }, tab) {
      if (tab.posted.length > 0) await post(tab, tab.posted[which % tab.posted.length]);
    },
    async refresh() {
      const { oidc } = world.services;
      for (const grant of model.grants()) {
        const { status, body } = await oidc.call('token_endpoint', {
          grant_type: 'refresh_token',
          refresh_token: grant.token,
        });
        assert.ok(status === 200 || body.error === 'invalid_grant', JSON.stringify(body));
        count(status === 200 ? 'refresh' : 'refused refresh');
        if (status !== 200) continue;
        grant.token = body.refresh_token ?? grant.token;
        model.refreshed(grant, (await oidc.verify(body.id_token)).acr);
      }
    },
    async reset() {
      await assertFactorsWork();
      await surroundings.reset(person);
      for (const held of [...devices, ...sheets]) held.gone = true;
      model.reset();
    },
    wait: ({ time }) => mock.timers.tick(time),
    'set policy': surroundings.setPolicy,
    'change home': surroundings.changeHome,
  };

  return {
    act: (event) => deeds[event.does](event, tabs[event.tab]),
    async finish() {
      await deeds.refresh();
      await assertFactorsWork();
    },
  };
}
