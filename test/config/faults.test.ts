import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { ConfigError } from '../../src/config/faults/faults.ts';
import { STARTER } from '../../src/config/starter.ts';
import { directory, faultsOf, load, MINIMAL } from './config-file.ts';

test('faults of every kind are listed at once, in the order of the file', () => {
  const faults = faultsOf(`base_url: https://login.example.org
scope: example
log: { level: loud, colour: true }
services:
  - name: wiki
    requre: mfa
    saml: { metadata: nowhere.xml }
  - name: wiki
    oidc:
      clientId: portal
      clientSecret: \${SECRET}
      redirectUris: https://portal.example.org/callback`);
  assert.deepEqual(faults, [
    'baseUrl is missing; it must be given',
    'line 1: base_url is not a key; did you mean baseUrl?',
    'line 2: scope is "example"; it must be a domain, such as example.org',
    'line 3: log.level is "loud"; it must be one of debug, info, warn, error',
    'line 3: log.colour is not a key; the keys here are level, clientAddresses',
    'line 6: services[0].requre is not a key; did you mean require?',
    `line 7: services[0].saml.metadata is "nowhere.xml"; it must name a file, but ${directory}/nowhere.xml does not exist`,
    'line 8: services[1].name is "wiki"; it must differ from services[0].name',
    'line 11: services[1].oidc.clientSecret needs the variable SECRET or SECRET_FILE, but neither has a value',
    'line 12: services[1].oidc.redirectUris is "https://portal.example.org/callback"; it must be a list, in [brackets] or with a dash before each entry',
  ]);
});

const saml = 'saml: { metadata: wiki.xml }';
const client = (more = '') =>
  `oidc: { clientId: c, redirectUris: [https://a.example/cb], ${more} }`;
const home = (issuer: string) => `oidc: { issuer: "${issuer}", clientId: c, clientSecret: s }`;
const federation = (more: string) =>
  `federations: [{ name: f, metadata: wiki.xml, certificate: signer.crt, ${more} }]`;

for (const [what, text, fault] of [
  ['no protocol', 'services: [{ name: a }]', /services\[0\] has neither saml nor oidc/],
  [
    'two protocols',
    `identityProviders: [{ name: a, ${saml}, ${home('https://a.example')} }]`,
    /has both saml and oidc/,
  ],
  [
    'one client ID twice',
    `services: [{ name: a, ${client()} }, { name: b, ${client()} }]`,
    /differ from services\[0\].oidc.clientId/,
  ],
  [
    'one issuer twice',
    `identityProviders: [{ name: a, ${home('https://a.example')} }, { name: b, ${home('https://a.example')} }]`,
    /differ from .*issuer/,
  ],
  [
    'two overrides of one entity',
    federation('overrides: [{ entityId: e }, { entityId: e }]'),
    /overrides\[1\].entityId is "e"/,
  ],
  [
    'an unknown API',
    `services: [{ name: a, ${client('apis: [x]')} }]\napis: [{ name: y, audience: "urn:y" }]`,
    /one of the apis \(y\)/,
  ],
  [
    'a public client for an API',
    `services: [{ name: a, ${client()} }]\napis: [{ name: y, audience: "urn:y", clientId: c }]`,
    /clientId of a service with a clientSecret/,
  ],
  [
    'a level that is off',
    `services: [{ name: a, require: phishing-resistant, ${saml} }]`,
    /unless phishingResistant is true/,
  ],
  [
    'that level in an override',
    federation('overrides: [{ entityId: e, require: phishing-resistant }]'),
    /unless phishingResistant/,
  ],
  [
    'an empty require',
    `services: [{ name: a, require: , ${saml} }]`,
    /require is empty; it must be one of single, mfa/,
  ],
  ['an empty include', federation('include: '), /include is empty/],
  [
    'a password class as MFA',
    `identityProviders: [{ name: a, ${saml}, mfa: { classes: ["urn:oasis:names:tc:SAML:2.0:ac:classes:Password"] } }]`,
    /a sign of MFA/,
  ],
  [
    'a password method as MFA',
    `identityProviders: [{ name: a, ${saml}, mfa: { amr: [pwd] } }]`,
    /a sign of MFA/,
  ],
  [
    'a plain http redirect',
    'services: [{ name: a, oidc: { clientId: c, responseTypes: [id_token], redirectUris: [http://a.example/] } }]',
    /must use https/,
  ],
  [
    'a host that only looks like loopback',
    `identityProviders: [{ name: a, ${home('http://127.0.0.1.example')} }]`,
    /must use https/,
  ],
  [
    'a discovery URL as issuer',
    `identityProviders: [{ name: a, ${home('https://a.example/.well-known/openid-configuration')} }]`,
    /the issuer itself/,
  ],
  [
    'unsigned metadata over http',
    'services: [{ name: a, saml: { metadata: "http://a.example/md" } }]',
    /use https, or have a certificate/,
  ],
  ['a directory as a file', 'branding: { logo: . }', /must name a file, but .* is a directory/],
  [
    'an outbox in no directory',
    'sms: { provider: outbox, file: no/sms.jsonl }',
    /lie in a directory that exists/,
  ],
  [
    'an unknown SMS provider',
    'sms: { provider: pigeon }',
    /sms.provider is "pigeon"; it must be twilio or outbox/,
  ],
  [
    'a sender without its +',
    'sms: { provider: twilio, accountSid: AC1, authToken: t, from: 15005550006 }',
    /with \+ and its country prefix/,
  ],
  ['an unknown country', 'sms: { provider: outbox, file: s, countries: [UK] }', /such as CZ or GB/],
  ['a colour that became a comment', 'branding:\n  colour: #112233', /a colour in quotes/],
  ['a proxy by name', 'trustedProxies: [proxy.example.org]', /an IP address, a network/],
  ['every address as a proxy', 'trustedProxies: [0.0.0.0/0]', /an IP address, a network/],
  ['a port out of range', 'listen: localhost:65536', /a host and a port/],
  ['metrics on the public port', 'metrics: { listen: 8080 }', /differ from listen/],
  ['a fraction as a count', 'audit: { retentionDays: 1.5 }', /a whole number/],
  [
    'a typing error within a choice of forms',
    federation('services: { entityID: [e] }'),
    /services.entityID is not a key; did you mean entityIds/,
  ],
  ['a key twice', 'scope: example.com', /^line 3: this key is given twice/],
  ['a bare variable within braces', 'branding: { name: ${NAME} }', /a variable needs quotes/],
  ['a no-break space', 'listen:\u00a08080\ndataDir: d', /no-break space/],
  ['an alias of itself', 'apis: &a [*a]', /&anchor outside it/],
] as const) {
  test(`${what} is the one fault`, () => {
    const faults = faultsOf(MINIMAL + text);
    assert.equal(faults.length, 1, faults.join('\n'));
    assert.match(faults[0], fault);
  });
}

test('baseUrl is plain http only on loopback, and has nothing after its path', () => {
  const at = (url: string) => `baseUrl: "${url}"\nscope: example.org`;
  for (const url of ['http://localhost:8080', 'http://127.0.0.2/a', 'http://[::1]'])
    assert.equal(load(at(url)).baseUrl, url);
  for (const url of [
    'http://login.example.org',
    'login.example.org',
    'https://a.example/?b',
    'https://a.example/#',
    'https://a.example/:b',
  ]) {
    assert.match(faultsOf(at(url)).join(), /^line 1: baseUrl is .*; it must/);
  }
});

test('no fault shows a secret, wherever a slip has put it', () => {
  const sms = (rest: string) =>
    `${MINIMAL}sms:\n  provider: twilio\n  accountSid: AC1\n  from: Stile\n  ${rest}`;
  for (const text of [
    sms('authToken: [hunter2]'),
    sms('authTokn: hunter2'),
    sms('authToken: "hunter2'),
    sms('authToken: *hunter2'),
    sms('authToken: !hunter2'),
    sms('authToken: |hunter2'),
    sms('authToken: a${hunter2!}'),
    sms('  authToken hunter2'),
    sms('authToken: t\n  timeoutSeconds: ${SECRET}'),
    `${MINIMAL}sms: { provider: twilio, authToken:hunter2 }`,
    'baseUrl: https://me:hunter2@login.example.org',
  ]) {
    assert.doesNotMatch(faultsOf(text, { SECRET: 'hunter2' }).join('\n'), /hunter2/);
  }
});

test('a file edited at random loads or has faults, and never crashes', () => {
  const whole = STARTER.replace(/^#(?= {2})/gm, '');
  const insert = fc.constantFrom(
    '',
    ' ',
    '\n',
    ': ',
    '- ',
    '[',
    '{',
    '"',
    '*a',
    '&a ',
    '<<: ',
    '${',
    '~',
    '\0',
    '? ',
    '#',
  );
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(whole.length), fc.nat(30), insert), { maxLength: 3 }),
      (edits) => {
        const text = edits.reduce(
          (so, [at, cut, put]) => so.slice(0, at) + put + so.slice(at + cut),
          whole,
        );
        try {
          load(text, { COMPANY_SECRET: 'a', PORTAL_SECRET: 'b' });
        } catch (error) {
          assert.ok(error instanceof ConfigError, String(error));
        }
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});
