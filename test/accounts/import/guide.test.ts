import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { globSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { runStile } from '../../support/cli.ts';
import { codeBlocks } from '../../support/documented.ts';
import { startWorld } from '../../support/world.ts';
import { keycloakOtp, keycloakUser, privacyIdeaToken, tokenYaml } from './exports.ts';
import { totpCode } from './importing.ts';

const GUIDE = readFileSync(new URL('../../../docs/moving-in.md', import.meta.url), 'utf8');
const ADA = 'ada@university.example';
const secret = randomBytes(10).toString('hex');

/** Runs the guide's commands that read these files, in its order, and then logs Ada in. */
async function followGuide(t, files: Record<string, string>) {
  const world = await startWorld({
    config: { scope: 'example.org' },
    homes: { saml: null, oidc: null, university: { protocol: 'saml' } },
    services: { saml: null, wiki: { protocol: 'saml' } },
  });
  t.after(() => world.close());
  const cwd = world.directory;
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }

  const endings = [];
  for (const command of GUIDE.match(/(?<=^ *stile )import .*/gm)) {
    const [verb, noun, pattern, ...flags] = command.split(' ');
    const inputs = globSync(pattern, { cwd });
    if (inputs.length === 0) continue;
    const ran = await runStile([verb, noun, ...inputs, ...flags], { cwd, env: world.env });
    assert.equal(ran.status, 0, ran.stderr);
    endings.push(ran.stdout.trimEnd().split('\n').at(-1).slice(0, 7));
  }

  const browser = world.browser(world.person(world.homes.university, { username: 'ada' }));
  const challenge = await browser.logIn(world.services.oidc, { classes: [MFA] });
  const codes = await challenge.submit({ code: totpCode(Buffer.from(secret), world.clock()) });
  assert.equal(codes.name, 'recovery-codes');
  const { received: oidc } = await codes.submit();
  const { received: wiki } = await browser.logIn(world.services.wiki, { classes: [MFA] });
  assert.deepEqual([oidc.authnClass, wiki.authnClass], [MFA, MFA]);
  return { endings, oidc, wiki };
}

test('after the guide from privacyIDEA, services see the same user, with MFA from the old app', async (t) => {
  const { endings, oidc, wiki } = await followGuide(t, {
    'accounts.csv': codeBlocks('moving-in.md', 'Export')[0],
    'tokens.yaml': tokenYaml([
      privacyIdeaToken({ owner: `${ADA}@lab`, secret: Buffer.from(secret) }),
    ]),
  });
  assert.deepEqual(endings, ['Dry run', 'Dry run', 'Stored.', 'Stored.']);
  const id = '28c5353b@example.org';
  assert.deepEqual([oidc.subject, wiki.subject, wiki.nameId.value], [id, id, '7f0c1e9a4b']);
});

test('after the guide from Keycloak, services see the same user, with MFA from the old app', async (t) => {
  const user = keycloakUser({ 'campus-saml': ADA }, [keycloakOtp(secret)]);
  const { endings, oidc, wiki } = await followGuide(t, {
    'export/lab-realm.json': JSON.stringify({ id: '1', realm: 'lab', webAuthnPolicyRpId: '' }),
    'export/lab-users-0.json': JSON.stringify({ realm: 'lab', users: [user] }),
  });
  assert.deepEqual(endings, ['Dry run', 'Stored.']);
  assert.deepEqual([oidc.subject, wiki.attributes.voPersonID], [user.id, [user.id]]);
});
