import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { loadConfig, parseConfig } from '../../src/config/load.ts';
import { STARTER } from '../../src/config/starter.ts';
import { directory, faultsOf, load, MINIMAL } from './config-file.ts';

test('two keys are enough, and the defaults are the careful ones', () => {
  const config = load(
    `${MINIMAL}identityProviders: [{ name: a, saml: { metadata: university.xml } }]`,
  );
  assert.deepEqual(config.listen, { host: '127.0.0.1', port: 8080 });
  assert.equal(config.dataDir, join(directory, 'data'));
  assert.deepEqual(
    [config.phishingResistant, config.trustedProxies, config.metrics],
    [false, [], undefined],
  );
  assert.deepEqual(config.identityProviders, [
    {
      name: 'a',
      trustPhone: false,
      mfa: { trust: true, classes: [], amr: [], attributes: {} },
      saml: { metadata: join(directory, 'university.xml'), allowSha1: false, sendScoping: false },
    },
  ]);
});

test('the starter loads as it is, and with its examples switched on', () => {
  assert.deepEqual(load(STARTER).services, []);
  const config = load(STARTER.replace(/^#(?= {2})/gm, ''), {
    COMPANY_SECRET: 'a',
    PORTAL_SECRET: 'b',
  });
  const names = [...config.identityProviders, ...config.services].map(({ name }) => name);
  assert.deepEqual(names, ['university', 'company', 'wiki', 'portal']);
  assert.ok(config.identityProviders.every(({ trustPhone }) => !trustPhone));
});

test('a file reads the same however an editor saved it', () => {
  const text = `${MINIMAL}branding:\n  name: Žofín\n`;
  const utf16 = (content: string) => Buffer.from(content, 'utf16le');
  assert.equal(load(text).branding.name, 'Žofín');
  for (const saved of [
    `\ufeff${text}`,
    text.replaceAll('\n', '\r\n'),
    utf16(`\ufeff${text}`),
    utf16(`\ufeff${text}`).swap16(),
    utf16(text),
  ]) {
    assert.deepEqual(load(saved), load(text));
  }
});

test('a legacy code page passes in a comment, but is not guessed in a value', () => {
  assert.deepEqual(load(Buffer.from(`# Zürich\n${MINIMAL}`, 'latin1')), load(MINIMAL));
  assert.deepEqual(faultsOf(Buffer.from(`${MINIMAL}branding: { name: Zürich }`, 'latin1')), [
    'line 3: the encoding is unknown; save the file as UTF-8',
  ]);
});

test('text that looks like a number or a truth stays as it was written', () => {
  const { sms, branding } = load(`${MINIMAL}
branding: { name: 1e3, helpDesk: { phone: 0123456 } }
sms: { provider: twilio, accountSid: AC1, authToken: 00123456789012345678901, from: +15005550006, countries: [NO, cz] }`);
  assert.deepEqual([branding.name, branding.helpDesk.phone], ['1e3', '0123456']);
  assert.equal(sms?.provider, 'twilio');
  assert.deepEqual(
    [sms.authToken, sms.from, sms.countries],
    ['00123456789012345678901', '+15005550006', ['NO', 'CZ']],
  );
});

test('addresses are normalised where Stile builds on them, and kept where they are compared', () => {
  const config = load(`
baseUrl: HTTPS://Login.Example.org:443/stile/
scope: Example.ORG
listen: "[::1]:0"
metrics: { listen: 9464 }
identityProviders: [{ name: a, oidc: { issuer: "https://id.example.com/", clientId: a, clientSecret: b } }]`);
  assert.deepEqual(
    [config.baseUrl, config.scope],
    ['https://login.example.org/stile', 'example.org'],
  );
  assert.deepEqual(
    [config.listen, config.metrics?.listen],
    [
      { host: '::1', port: 0 },
      { host: '127.0.0.1', port: 9464 },
    ],
  );
  assert.equal(config.identityProviders[0].oidc?.issuer, 'https://id.example.com/');
});

test('a variable can give any value, and is never read as YAML or for further variables', () => {
  const name = 'a: "b" #c\nscope: ${PORT} $&';
  const config = load(
    MINIMAL +
      'listen: 0.0.0.0:${PORT}\nphishingResistant: ${ON}\naudit:\n  retentionDays: ${PORT}\nbranding:\n  name: $${X} ${NAME} # ${UNSET}',
    { PORT: '80', ON: 'true', NAME: name },
  );
  assert.deepEqual(
    [config.listen.port, config.phishingResistant, config.audit.retentionDays],
    [80, true, 80],
  );
  assert.equal(config.branding.name, '${X} ' + name);
});

test('NAME_FILE names a file that holds the value', () => {
  const NAME_FILE = join(directory, 'name');
  writeFileSync(NAME_FILE, '\ufefffrom a file\r\n');
  const text = MINIMAL + 'branding:\n  name: ${NAME}';
  assert.equal(load(text, { NAME: '', NAME_FILE }).branding.name, 'from a file');
  assert.match(faultsOf(text, { NAME: 'x', NAME_FILE })[0], /both NAME and NAME_FILE are set/);
  assert.match(faultsOf(text, { NAME_FILE: `${NAME_FILE}-not` })[0], /NAME_FILE cannot be read/);
});

test('anchors and merges share settings', () => {
  const { services } = load(`${MINIMAL}services:
  - &strict { name: a, require: mfa, saml: { metadata: wiki.xml } }
  - { <<: *strict, name: b }`);
  assert.deepEqual(services[1], { ...services[0], name: 'b' });
});

test('settings from a program are judged like those from a file', () => {
  const settings = {
    baseUrl: 'https://login.example.org',
    scope: 'example.org',
    audit: { retentionDays: 365 },
    phishingResistant: false,
  };
  assert.deepEqual(parseConfig(settings, directory), load(MINIMAL));
  assert.throws(() => parseConfig({ ...settings, scope: 'x' }, directory), /scope is "x"/);
});

test('a missing file points to stile init', () => {
  assert.throws(
    () => loadConfig(join(directory, 'none.yaml'), {}),
    /none.yaml does not exist; `stile init`/,
  );
});
