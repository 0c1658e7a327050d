import { dayOf } from '../../src/accounts/identities/visits.ts';
import { homeKey } from '../../src/login/records/home-organisation.ts';
import { progressAfter, sessionAfter } from '../../src/login/pipeline/home/home-return.ts';
import { directoryRedirect } from '../../src/login/pipeline/directory/directory-redirect.ts';
import { callersLogin } from '../../src/login/pipeline/caller-session.ts';
import { ownHomeOf } from '../../src/login/homes/caller-home.ts';
import { choiceOf } from '../../src/login/homes/homes.ts';
import { judgeHomeLogin, judgeSession } from '../../src/login/policy/judge-session.ts';
import { highest, knownClasses, meets } from '../../src/login/records/levels.ts';
import { nextStep } from '../../src/login/next-step/next-step.ts';
import { HOUR } from '../../src/platform/clock.ts';

export const VENDOR_MFA = 'urn:vendor:mfa';
const STEP_UPS = ['challenge', 'unlock', 'impossible', 'enrol', 'show-recovery-codes'];

const isPasskey = ({ level }) => level === 'phishing-resistant';

const enrolmentFacts = ({ wasReset, homeMfaAt, factors }) => ({
  wasReset,
  homeMfaOn: homeMfaAt === undefined ? null : dayOf(homeMfaAt),
  passkeys: factors.filter(isPasskey).map((one) => ({ ...one, byCodeAt: one.byCodeAt ?? null })),
});

/**
 * One browser with several tabs, as the routes would drive the next step, with no HTTP and no
 * database. Beside Stile's records it keeps `facts`: what really happened, which Stile never reads.
 */
export function imaginedBrowser(accounts, watch, strict = false) {
  let now = 1_800_000_000_000;
  let session;
  let facts = [];
  let tabs = [];
  let latestCall;
  let loggedOut = false;
  let directory;
  let settings = { trust: true, vendorCounts: true, phishingResistant: true, strict };

  function policy() {
    const classes = settings.vendorCounts ? [VENDOR_MFA] : [];
    const mfa = { trust: settings.trust, classes, amr: [], attributes: {} };
    const home = { protocol: 'saml', id: 'urn:home', name: 'home', policy: { mfa } };
    const homes = { all: () => choiceOf([home]) };
    return { home, homes, classes: knownClasses(settings.phishingResistant) };
  }
  const current = () => session && judgeSession(session, policy());

  function advance(tab, news = {}) {
    const { classes, homes } = policy();
    Object.assign(tab.progress, news);
    const account = accounts[session?.accountId];
    const levels = account?.factors.map(({ level }) => level) ?? [];
    tab.step = nextStep({
      ...tab,
      now,
      classes,
      homes: homes.all(),
      session: current(),
      loggedOut,
      directory: session && directory,
      rightPerson: [undefined, session?.accountId].includes(tab.request.subject),
      factorOptions: {
        ...account,
        factorLevel: levels.length > 0 ? highest(levels) : undefined,
        strict: settings.strict && account ? enrolmentFacts(account) : undefined,
      },
    });
    watch({
      ...tab,
      now,
      account,
      person: session?.accountId,
      facts,
      settings,
      loggedOut,
      directory,
    });
    if (STEP_UPS.includes(tab.step.kind)) tab.progress.sessionId = session.id;
    if (tab.step.kind === 'visit-directory') {
      Object.assign(tab.progress, directoryRedirect(tab.step, tab, 'https://stile.example').news);
    }
    if (tab.step.kind === 'enrol') {
      Object.assign(tab.progress, { gate: tab.step.gate, heldProof: tab.step.heldProof });
    }
    if (['answer', 'refuse'].includes(tab.step.kind)) tabs = tabs.filter((open) => open !== tab);
  }

  function prove(tab, { id, level, byCodeAt }, news = {}) {
    const proof = { kind: 'test', factorId: id, method: 'otp', level, at: now };
    session = { ...session, proofs: [...session.proofs, proof] };
    facts.push({
      where: 'stile',
      person: session.accountId,
      factorId: id,
      level,
      byCodeAt,
      at: now,
    });
    advance(tab, news);
  }

  function comeBack(tab, { answer, person, said, age, timeKnown, lasts, audiences }) {
    const { ask } = tab.step;
    if (answer !== 'login') return advance(tab, progressAfter(ask, { kind: answer }));
    if (ask.passive && loggedOut) return advance(tab);
    const authTime = now - age;
    const endsAt = lasts && now + lasts;
    const arrived = {
      home: homeKey(policy().home),
      signals: { authnClass: said, amr: [], attributes: [] },
      saidPassword: said.endsWith('PasswordProtectedTransport'),
      proxyRestriction: audiences && { audiences },
      authTime,
      timeKnown,
      endsAt,
    };
    const homeLogin = judgeHomeLogin(arrived, policy());
    if (homeLogin.level !== 'single') accounts[person].homeMfaAt = now;
    if (session?.accountId !== person) facts = [];
    facts.push({ where: 'home', person, said, at: authTime, timeKnown, endsAt, audiences });
    session = sessionAfter(current(), ask, { accountId: person, homeLogin }, now);
    loggedOut = false;
    tab.homeLogins += 1;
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
    if (step.kind === 'unlock')
      advance(tab, { gate: { openedAt: now, by: step.bySms ? 'sms' : 'activation-code' } });
    if (step.kind === 'impossible') advance(tab, { gaveUp: true });
    if (step.kind === 'show-recovery-codes') advance(tab, { recoveryCodesUnread: false });
    if (step.kind === 'challenge') {
      const fitting = factors.filter((one) => meets(one.level, step.level));
      const factor = level === 'single' ? fitting[0] : fitting.at(-1);
      if (recovery) prove(tab, { level: 'mfa' }, { newFactor: 'offered' });
      else prove(tab, factor);
    }
    if (step.kind === 'enrol') {
      const factor = { id: `${now} ${factors.length}`, level: highest(['mfa', step.level, level]) };
      if (step.heldProof) factor.byCodeAt = codeBehind(step.heldProof, factors);
      factors.push(factor);
      prove(tab, factor, { newFactor: 'settled', recoveryCodesUnread: Boolean(step.gate) });
    }
  }

  function codeBehind({ provedAt }, factors) {
    const { factorId } = session.proofs.find(({ at }) => at === provedAt);
    const passkey = factors.filter(isPasskey).find(({ id }) => id === factorId);
    return passkey ? passkey.byCodeAt : now;
  }

  function removeFactor({ person }) {
    if (accounts[person].factors.length < 2) return;
    const { id } = accounts[person].factors.shift();
    const rest = ({ factorId }) => factorId !== id;
    facts = facts.filter(rest);
    session &&= { ...session, proofs: session.proofs.filter(rest) };
    for (const own of tabs.flatMap((tab) => (tab.own?.session ? tab.own : []))) {
      own.facts = own.facts.filter(rest);
      own.session = { ...own.session, proofs: own.session.proofs.filter(rest) };
    }
  }

  /** A login for the second factor only has a session and facts of its own. */
  function within(own, work) {
    if (!own) return work();
    const ofBrowser = [session, facts];
    ({ session, facts } = own);
    work();
    Object.assign(own, { session, facts });
    [session, facts] = ofBrowser;
  }

  function callFor(request) {
    const { service, subject } = request;
    const homeLogin = callersLogin(
      request,
      service.id === 'adfs' ? ownHomeOf(service) : policy().home,
      subject,
      now,
    );
    const named = {
      id: `call ${now}`,
      accountId: subject,
      homeLogin,
      proofs: [],
      endsAt: now + 12 * HOUR,
    };
    return { session: accounts[subject] && named, facts: [] };
  }

  function ask({ request }) {
    const newTab = () => ({
      request,
      arrivedAt: now,
      progress: {},
      forcedLogins: 0,
      homeLogins: 0,
    });
    const isCall = request.service.secondFactorOnly;
    // As if a route had fetched the wrong session. None of its facts count for this login.
    for (const wrong of [latestCall?.session, isCall && session].filter(Boolean)) {
      within({ session: wrong, facts: [] }, () => advance(newTab()));
    }
    const tab = { ...newTab(), own: isCall && callFor(request) };
    latestCall = tab.own ?? latestCall;
    tabs.push(tab);
    within(tab.own, () => advance(tab));
  }

  return function live(event) {
    const tab = tabs[event.tab % tabs.length];
    if (event.does === 'ask' || !tab) ask(event);
    else if (event.does === 'go-on') {
      within(tab.own, () => (tab.step.kind === 'go-home' ? comeBack : submit)(tab, event));
    } else if (event.does === 'reload') within(tab.own, () => advance(tab));
    else if (event.does === 'cancel') within(tab.own, () => advance(tab, { cancelled: true }));
    else if (event.does === 'remove-factor') removeFactor(event);
    else if (event.does === 'wait') now += event.age;
    else if (event.does === 'configure') settings = event.settings;
    else if (event.does === 'change-directory') directory = event.directory;
    now += 1;
    if (event.does === 'log-out') loggedOut = true;
    if (event.does === 'log-out' || session?.endsAt <= now) [session, facts] = [undefined, []];
  };
}
