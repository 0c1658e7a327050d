import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { parse } from 'yaml';
import { reset, unlock } from '../../../src/accounts/changes.ts';
import { MINUTE } from '../../../src/platform/clock.ts';
import { startWorld } from '../../support/world.ts';
import { CLASSES } from './model.ts';

export const USUAL_POLICY = { trust: true, phishingResistant: true, require: 'single' };

/** The user's surroundings: the operator, the help desk and the home organisations. */
export async function startSurroundings() {
  const world = await startWorld({
    config: { phishingResistant: true },
    // It requires nothing, whatever the policy.
    services: { witness: { protocol: 'oidc' } },
  });
  const settings = parse(readFileSync(world.configFile, 'utf8'));
  let policy = USUAL_POLICY;
  let listener;

  function changeHome({ gives, forTenMinutes = false }) {
    const behaviour = {
      kind: ['mfa', 'phishing-resistant'].includes(gives) ? gives : 'plain',
      says: gives === 'one-factor phone' ? { authnClass: CLASSES[gives] } : {},
    };
    world.homes.oidc.behaviour = {
      ...behaviour,
      editClaims(claims) {
        listener?.({ homeSaid: claims.acr });
        return claims;
      },
    };
    world.homes.saml.behaviour = {
      ...behaviour,
      beforeSigning(xml) {
        const homeSaid = xml.match(/ClassRef>(.*?)</)?.[1];
        const until = Date.now() + 10 * MINUTE;
        listener?.(forTenMinutes ? { homeSaid, until } : { homeSaid });
        const limit = forTenMinutes
          ? ` SessionNotOnOrAfter="${new Date(until).toISOString()}"`
          : '';
        return xml.replace('<saml:AuthnStatement', `$&${limit}`);
      },
    };
  }

  async function setPolicy({ trust, phishingResistant, require }) {
    const wanted = {
      trust,
      phishingResistant: phishingResistant || require === 'phishing-resistant',
      require,
    };
    if (isDeepStrictEqual(wanted, policy)) return;
    policy = wanted;
    await world.restart({
      phishingResistant: policy.phishingResistant,
      identityProviders: settings.identityProviders.map((home) => ({ ...home, mfa: { trust } })),
      services: settings.services.map((one) =>
        one.name === 'witness' ? one : { ...one, require },
      ),
    });
  }

  async function helpDesk(operation, person) {
    const id = await world.accountId(person);
    if (!id) return;
    await world.database.transaction((transaction) =>
      operation({ transaction, actor: 'test', at: Date.now() }, id),
    );
  }

  const seen = [];
  return {
    world,
    seen,
    trace: (line: string) => seen.push(line),
    policy: () => policy,
    setPolicy,
    changeHome,
    onStatement(heard) {
      listener = heard;
    },
    reset: (person) => helpDesk(reset, person),
    /** The page that a new browser comes to when MFA is asked for, and home has only passwords. */
    async nextLogin(person) {
      await helpDesk(unlock, person);
      const { behaviour } = person.home;
      person.home.behaviour = {};
      const page = await world
        .browser(person)
        .logIn(world.services.witness, { classes: [CLASSES.mfa] });
      person.home.behaviour = behaviour;
      return page;
    },
  };
}
