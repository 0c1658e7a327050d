import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { MFA } from '../../../src/login/records/levels.ts';
import { sql } from '../../../src/platform/database.ts';
import { fileWith } from './exports.ts';

const STORED = [
  'accounts',
  'identities',
  'identifiers',
  'imported_identifiers',
  'imported_tokens',
  'factors',
  'audit',
];

/** The import commands of a world, and what follows them. */
export function importing(world) {
  const run = (what: string, content: string, ...flags: string[]) =>
    world.cli('import', what, fileWith(content), ...flags);

  async function report(what: string, content: string, ...flags: string[]) {
    const { status, stdout, stderr } = await run(what, content, '--json', ...flags);
    assert.equal(status, 0, stderr);
    return JSON.parse(stdout);
  }

  const everythingStored = () =>
    Promise.all(
      STORED.map((table) =>
        world.database.all(sql([`SELECT stored::text FROM ${table} AS stored ORDER BY 1`])),
      ),
    );

  async function storingNothing(work) {
    const before = await everythingStored();
    const result = await work();
    assert.deepEqual(await everythingStored(), before);
    return result;
  }

  /** The faults of an import that must be refused. */
  async function faultsOf(what: string, content: string, ...flags: string[]) {
    const { status, stdout, stderr } = await storingNothing(() =>
      run(what, content, '--json', ...flags),
    );
    assert.match(stderr, /so nothing was stored/);
    assert.equal(status, 1);
    return JSON.parse(stdout).faults.map(({ place, cause }) => `${place}: ${cause}`);
  }

  const stepUp = (person, service = world.services.oidc) =>
    world.browser(person).logIn(service, { classes: [MFA] });

  /** Whether this code, in a new browser, gives the service MFA. */
  async function passes(person, code: string) {
    const challenge = await stepUp(person);
    assert.equal(challenge.name, 'challenge-totp');
    const page = await challenge.submit({ code });
    const last = page.name === 'recovery-codes' ? await page.submit() : page;
    return last.name === 'received' && last.received.authnClass === MFA;
  }

  return { run, report, faultsOf, storingNothing, stepUp, passes };
}

export function assertEach(lines: string[], patterns: RegExp[]) {
  assert.equal(lines.length, patterns.length, lines.join('\n'));
  patterns.forEach((pattern, index) => assert.match(lines[index], pattern));
}

/** RFC 6238 written out, so that Stile's library is not checked against itself. */
export function totpCode(
  secret: Buffer,
  time: number,
  { hash = 'sha1', digits = 6, period = 30 } = {},
) {
  const counter = Buffer.alloc(8);
  counter.writeBigUInt64BE(BigInt(Math.floor(time / 1000 / period)));
  const mac = createHmac(hash, secret).update(counter).digest();
  const number = mac.readUInt32BE(mac.at(-1) & 0xf) & 0x7fffffff;
  return String(number % 10 ** digits).padStart(digits, '0');
}
