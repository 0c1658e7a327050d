import { homeKey } from '../../src/login/records/home-organisation.ts';
import { progressAfter, sessionAfter } from '../../src/login/pipeline/home-return.ts';
import { choiceOf } from '../../src/login/homes/homes.ts';
import { highest, meets } from '../../src/login/records/levels.ts';
import { nextStep } from '../../src/login/next-step/next-step.ts';

const mfa = { trust: true, classes: [], amr: [], attributes: {} };
const home = { protocol: 'saml', id: 'urn:home', name: 'home', policy: { mfa } };
const STEP_UPS = ['challenge', 'unlock', 'impossible', 'enrol', 'show-recovery-codes'];

/**
 * One browser with several tabs, as the routes would drive the next step, with no HTTP and no
 * database. Beside Stile's records it keeps `facts`: what really happened, which Stile never reads.
 */
export function imaginedBrowser(classes, accounts, watch) {
  let now = 1_800_000_000_000;
  let session;
  let facts = [];
  let tabs = [];

  function advance(tab, news = {}) {
    Object.assign(tab.progress, news);
    const account = accounts[session?.accountId];
    const levels = account?.factors.map(({ level }) => level) ?? [];
    tab.step = nextStep({
      ...tab,
      now,
      classes,
      homes: choiceOf([home]),
      session,
      rightPerson: [undefined, session?.accountId].includes(tab.request.subject),
      factorOptions: { ...account, factorLevel: levels.length > 0 ? highest(levels) : undefined },
    });
    watch({ ...tab, now, account, person: session?.accountId, facts });
    if (STEP_UPS.includes(tab.step.kind)) tab.progress.sessionId = session.id;
    if (tab.step.kind === 'enrol') {
      Object.assign(tab.progress, { gate: tab.step.gate, heldProof: tab.step.heldProof });
    }
    if (['answer', 'refuse'].includes(tab.step.kind)) tabs = tabs.filter((open) => open !== tab);
  }

  function prove(tab, { id, level }, news = {}) {
    const proof = { kind: 'test', factorId: id, method: 'otp', level, at: now };
    session = { ...session, proofs: [...session.proofs, proof] };
    facts.push({ where: 'stile', person: session.accountId, factorId: id, level, at: now });
    advance(tab, news);
  }

  function comeBack(tab, { answer, person, level, age, timeKnown }) {
    const { ask } = tab.step;
    if (answer !== 'login') return advance(tab, progressAfter(ask, { kind: answer }));
    const authTime = now - age;
    const saidPassword = level === 'single';
    const homeLogin = { home: homeKey(home), level, authTime, timeKnown, saidPassword };
    if (session?.accountId !== person) facts = [];
    facts.push({ where: 'home', person, level, at: authTime, timeKnown });
    session = sessionAfter(session, ask, { accountId: person, homeLogin }, now);
    if (ask.forced) tab.forcedLogins += 1;
    advance(tab, progressAfter(ask, { kind: 'login' }));
  }

  /** As `atStep` does: the step is decided again, and the page's form counts only if it is still due. */
  function submit(tab, { recovery, level }) {
    const shown = tab.step.kind;
    advance(tab);
    const { step } = tab;
    if (step.kind !== shown) return;
    const { factors } = accounts[session.accountId];
    if (step.kind === 'unlock') advance(tab, { gate: { openedAt: now, by: 'sms' } });
    if (step.kind === 'impossible') advance(tab, { gaveUp: true });
    if (step.kind === 'show-recovery-codes') advance(tab, { recoveryCodesUnread: false });
    if (step.kind === 'challenge') {
      const factor = factors.find((one) => meets(one.level, step.level));
      if (recovery) prove(tab, { level: 'mfa' }, { newFactor: 'offered' });
      else prove(tab, factor);
    }
    if (step.kind === 'enrol') {
      const factor = { id: `${now} ${factors.length}`, level: highest(['mfa', step.level, level]) };
      factors.push(factor);
      prove(tab, factor, { newFactor: 'settled', recoveryCodesUnread: Boolean(step.gate) });
    }
  }

  function removeFactor({ person }) {
    if (accounts[person].factors.length < 2) return;
    const { id } = accounts[person].factors.shift();
    const rest = ({ factorId }) => factorId !== id;
    facts = facts.filter(rest);
    session &&= { ...session, proofs: session.proofs.filter(rest) };
  }

  return function live(event) {
    const tab = tabs[event.tab % tabs.length];
    if (event.does === 'ask' || !tab) {
      tabs.push({ request: event.request, arrivedAt: now, progress: {}, forcedLogins: 0 });
      advance(tabs.at(-1));
    } else if (event.does === 'go-on') {
      (tab.step.kind === 'go-home' ? comeBack : submit)(tab, event);
    } else if (event.does === 'reload') advance(tab);
    else if (event.does === 'cancel') advance(tab, { cancelled: true });
    else if (event.does === 'remove-factor') removeFactor(event);
    else if (event.does === 'wait') now += event.age;
    if (event.does === 'log-out' || session?.endsAt <= now) [session, facts] = [undefined, []];
    now += 1;
  };
}
