import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { after, test } from 'node:test';
import { fileWith, privacyIdeaToken, pskc, tokenYaml } from '../accounts/import/exports.ts';
import { importing } from '../accounts/import/importing.ts';
import { read } from '../accounts/import/read-exports.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());
const { report, passes } = importing(world);

const tool = (name: string, ...args: string[]) =>
  execFileSync(name, args, { encoding: 'utf8', stdio: 'pipe' });

test("oathtool's codes log in, for every hash, length and period", async () => {
  const tokens = ['sha1', 'sha256', 'sha512'].flatMap((hashlib) =>
    [
      [6, 30, 10],
      [7, 45, 32],
      [8, 60, 64],
      [8, 30, 200],
    ].map(([otplen, timeStep, bytes]) => {
      const person = world.person(world.homes.saml);
      const [owner, secret] = [`${person.identifier}@staff`, randomBytes(bytes)];
      return [person, privacyIdeaToken({ owner, secret, otplen, info: { hashlib, timeStep } })];
    }),
  );
  await report('factors', tokenYaml(tokens.map(([, token]) => token)), '--idp', 'saml');
  for (const [person, { otpkey, otplen, info_list: info }] of tokens) {
    const settings = [`--totp=${info.hashlib}`, `-d${otplen}`, `-s${info.timeStep}s`];
    assert.ok(await passes(person, tool('oathtool', ...settings, otpkey).trim()), settings.join());
  }
});

const TOKENS = [
  { serial: '0001', secret: randomBytes(20), time: 5 },
  {
    serial: '0002',
    secret: randomBytes(32),
    suite: 'HMAC-SHA256',
    digits: 8,
    period: 60,
    drift: 4,
  },
];

test('the containers of these tests are valid by the schema that pskctool has', () => {
  for (const protection of [{}, { key: randomBytes(16) }]) {
    assert.equal(tool('pskctool', '--validate', fileWith(pskc(TOKENS, protection))), 'OK\n');
  }
});

test('Stile reads in a container what pskctool does, also once pskctool has written it', async () => {
  const file = fileWith(pskc(TOKENS));
  const printed = tool('pskctool', '--info', '--verbose', file);
  const [summary, rewritten] = printed.split(/(?=<\?xml)/);
  const theirs = summary
    .split(/KeyPackage \d+:/)
    .slice(1)
    .map((text) => {
      const field = (label: string) => text.match(new RegExp(`\\t${label}: (.*)`))?.[1];
      const suite = field('Algorithm Parameters Suite') ?? 'HMAC-SHA1';
      const key = {
        kind: 'totp',
        secret: Buffer.from(field('Key Secret \\(base64\\)'), 'base64'),
        hash: suite.slice('HMAC-'.length).toLowerCase(),
        digits: Number(field('Response Format Length')),
        period: Number(field('Key TimeInterval')),
        drift: Number(field('Key TimeDrift')),
        counter: Number(field('Key Time')),
      };
      return { serial: field('SerialNo'), key };
    });
  assert.equal(theirs.length, TOKENS.length);
  for (const xml of [pskc(TOKENS), rewritten]) assert.deepEqual((await read(xml)).tokens, theirs);
});
