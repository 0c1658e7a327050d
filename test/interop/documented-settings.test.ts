import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { codeBlocks } from '../support/documented.ts';

const linesOf = (text: string) =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

/** A template's line, with its addresses, paths and secrets left open. */
function patternOf(line: string) {
  const fixed = line
    .replaceAll('${MFA}', MFA)
    .replaceAll('${PASSWORD}', PPT)
    .split(/http:\/\/127\.0\.0\.1:\$\{\w+\}|\$\{DIR\}[^"]*|\$\{\w+\}|peers-rp/);
  return new RegExp(`^${fixed.map(RegExp.escape).join('[^"&]+')}$`);
}

test('every setting that the docs give for the two services is one that the peers run with', () => {
  const patterns = ['apache/peers.conf', 'shibboleth/shibboleth2.xml']
    .map((name) => readFileSync(new URL(`peers/templates/${name}`, import.meta.url), 'utf8'))
    .flatMap(linesOf)
    .map(patternOf);
  const settings = codeBlocks('connect-a-service.md', 'Shibboleth SP')
    .flatMap(linesOf)
    .filter((line) => !/^<\/?Location/.test(line));

  assert.ok(settings.length > 20);
  assert.deepEqual(
    settings.filter((line) => !patterns.some((pattern) => pattern.test(line))),
    [],
  );
});

const RECIPES = {
  mod_auth_mellon: 'peers/templates/apache/peers.conf',
  'simplesamlphp-home': 'peers/templates/simplesamlphp/home-idp.php',
  authlib: 'clients/programs/authlib_service.py',
  'node-saml': 'clients/programs/node-saml-service.ts',
  'oidc-client-ts': 'clients/programs/oidc-client-ts.js',
  pysaml2: 'clients/programs/pysaml2_service.py',
  'pysaml2-home': 'clients/programs/pysaml2_home.py',
};

// In no template: peers.test.ts takes it from the recipe, and logs in with it.
const [nameIdFormat] = codeBlocks('recipes/mod_auth_mellon.md', 'An address as the user name');

for (const [recipe, source] of Object.entries(RECIPES)) {
  test(`every line of the recipe ${recipe} is one that the peer runs with`, () => {
    const running = linesOf(readFileSync(new URL(source, import.meta.url), 'utf8'));
    const patterns = running.map(patternOf);
    const [, ...atPeer] = codeBlocks(`recipes/${recipe}.md`, 'At Stile');
    const lines = atPeer.filter((block) => block !== nameIdFormat).flatMap(linesOf);

    assert.ok(lines.length > 4);
    assert.deepEqual(
      lines.filter((line) => !patterns.some((pattern) => pattern.test(line))),
      [],
    );
  });
}
