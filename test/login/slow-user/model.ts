// What really happened, as the user and home know it. It shares nothing with Stile's own judgement.
import assert from 'node:assert/strict';
import { HOUR, MINUTE, SECOND } from '../../../src/platform/clock.ts';

export const CLASSES = {
  password: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport',
  'one-factor phone': 'urn:oasis:names:tc:SAML:2.0:ac:classes:MobileOneFactorContract',
  mfa: 'https://refeds.org/profile/mfa',
  'phishing-resistant': 'https://refeds.org/profile/mfa/phr',
};
const RANK = { single: 0, mfa: 1, 'phishing-resistant': 2 };
const LONGEST_SESSION = 12 * HOUR;
/** Five minutes in which a proof earns leave to enrol, and the thirty that this lasts. */
const LONGEST_LEAVE = 35 * MINUTE;

export const levelOf = (authnClass: string) =>
  Object.keys(RANK).find((level) => CLASSES[level] === authnClass) ?? 'single';

/**
 * A fact is something that one browser saw: home's statement, a proof by a device or a sheet of
 * recovery codes, or a code that opens the gate. A device or sheet that is `gone` proves nothing.
 */
export function createModel(currentPolicy: () => { trust; phishingResistant; require }) {
  let facts = [];
  const grants = [];

  const factsOf = (browser, since = 0) =>
    facts.filter((fact) => fact.browser === browser && fact.at >= since && Date.now() < fact.until);

  function rankOf(held) {
    const { trust, phishingResistant } = currentPolicy();
    const proofs = held.filter(({ by }) => by && !by.gone).map(({ by }) => RANK[by.level]);
    const ranks = held
      .filter(({ homeSaid }) => homeSaid)
      .flatMap(({ homeSaid }) => [
        trust ? RANK[levelOf(homeSaid)] : 0,
        // A phone at home and an app on it are one factor. Only a passkey's PIN adds another.
        ...proofs.filter((rank) => homeSaid !== CLASSES['one-factor phone'] || rank === 2),
      ]);
    return Math.min(Math.max(-1, ...ranks), phishingResistant ? 2 : 1);
  }

  function assertTrue(level: string, held, what: string) {
    const truth = Object.keys(RANK)[rankOf(held)] ?? 'no login';
    assert.ok(rankOf(held) >= RANK[level], `${what} ${level}, but the truth is ${truth}`);
  }

  return {
    saw(browser, fact) {
      facts.push({ browser, at: Date.now(), until: Date.now() + LONGEST_SESSION, ...fact });
    },
    loggedOut(browser) {
      facts = facts.filter((fact) => fact.browser !== browser);
    },
    /** Whoever renews the codes is not logged out by it. */
    renewed(browser, sheet) {
      const byCode = factsOf(browser).filter(({ by }) => by?.unused && !by.gone);
      facts.push(...byCode.map((fact) => ({ ...fact, by: sheet })));
    },
    reset() {
      facts = [];
      for (const grant of grants) grant.held = [];
    },

    answered(browser, { authnClass, authTime, assertion, tokens }, { askedAt, forced }) {
      const held = factsOf(browser, forced ? askedAt : 0);
      assertTrue(levelOf(authnClass), held, 'a service was told');
      assertTrue(currentPolicy().require, held, 'a service was answered that requires');
      // OIDC counts in whole seconds.
      const since = factsOf(browser, authTime - SECOND);
      assertTrue(levelOf(authnClass), since, 'a service was told that, at its time, there was');
      const toldEnd = assertion?.match(/SessionNotOnOrAfter="(.*?)"/)[1];
      const outlasts = ({ homeSaid, until }) => homeSaid && until >= Date.parse(toldEnd);
      assert.ok(!toldEnd || held.some(outlasts), `a service was told to go on until ${toldEnd}`);
      if (tokens?.refresh_token) grants.push({ token: tokens.refresh_token, held });
    },
    grants: () => grants,
    /** Offline access outlives the session, but not what the session rested on. */
    refreshed(grant, authnClass: string) {
      assertTrue(levelOf(authnClass), grant.held, 'a refreshed token says');
    },
    enrolled(browser) {
      const allows = ({ gate, by, homeSaid }) =>
        gate || (by && !by.gone) || (currentPolicy().trust && levelOf(homeSaid) !== 'single');
      const recent = factsOf(browser, Date.now() - LONGEST_LEAVE);
      assert.ok(recent.some(allows), 'a factor was stored with a password alone');
    },
  };
}
