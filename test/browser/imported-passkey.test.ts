import assert from 'node:assert/strict';
import dns from 'node:dns';
import { after, mock, test } from 'node:test';
import { parseAuthenticatorData } from '@simplewebauthn/server/helpers';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { keycloakPasskey, keycloakUser } from '../accounts/import/exports.ts';
import { importing } from '../accounts/import/importing.ts';
import { startWorld } from '../support/world.ts';
import { plugIn } from './authenticator.ts';
import { newUser } from './visitor.ts';

const PARENT = 'lab.localhost';

// Chromium knows that these names are loopback. The stand-ins, which run in Node, must be told.
const { lookup } = dns;
mock.method(dns, 'lookup', (name, ...rest) =>
  lookup(name.endsWith(`.${PARENT}`) ? '127.0.0.1' : name, ...rest),
);

const world = await startWorld({ host: `stile.${PARENT}` });
const oldSystem = await listenOnLoopback((_req, res) => res.end());
after(() => Promise.all([world.close(), oldSystem.close()]));

/** As Keycloak would, on a sibling of Stile's host. */
async function registerElsewhere(tab, userId: string) {
  await tab.goto(`http://sso.${PARENT}:${oldSystem.port}/`);
  const authenticatorData = await tab.evaluate(
    async ([id, handle]) => {
      const { response } = await navigator.credentials.create({
        publicKey: {
          rp: { id, name: 'The old system' },
          user: { id: new TextEncoder().encode(handle), name: 'ada', displayName: 'Ada' },
          challenge: new Uint8Array(32),
          pubKeyCredParams: [{ type: 'public-key', alg: -7 }],
          authenticatorSelection: { residentKey: 'required' },
        },
      });
      return [...new Uint8Array(response.getAuthenticatorData())];
    },
    [PARENT, userId],
  );
  const made = parseAuthenticatorData(new Uint8Array(authenticatorData));
  const [id, publicKey] = [made.credentialID, made.credentialPublicKey].map((b) => Buffer.from(b));
  return keycloakPasskey({ id, publicKey, counter: made.counter, transports: ['internal'] });
}

test("a passkey made under the parent domain logs in after its import, also beside one of Stile's", async () => {
  const user = await newUser(world, world.person(world.homes.saml));
  await plugIn(user.tab);
  const exported = keycloakUser({ saml: user.person.identifier });
  exported.credentials.push(await registerElsewhere(user.tab, exported.id));
  const realm = JSON.stringify({ realm: 'lab', webAuthnPolicyRpId: PARENT, users: [exported] });
  const { factors } = await importing(world).report('factors', realm);
  assert.deepEqual([factors.added.passkey, factors.foreignPasskeys], [1, []]);

  await user.stepUp(world.services.oidc, 'challenge-passkey');
  await user.press('Use my passkey', 'recovery-codes');
  await user.press('I have saved them');
  const { subject, authnClass } = await user.received();
  assert.deepEqual([subject, authnClass], [exported.id, MFA]);

  await user.tab.goto(`${world.baseUrl}/account`);
  await user.press('Add', 'choose-factor');
  await user.press('Passkey', 'enrol-passkey');
  await user.press('Create a passkey', 'account');
  await user.forgetSessions();
  await user.stepUp(world.services.saml, 'challenge-passkey');
  await user.press(`Use my passkey for ${PARENT}`);
  assert.equal((await user.received()).authnClass, MFA);
});
