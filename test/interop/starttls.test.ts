import assert from 'node:assert/strict';
import { KeyObject, webcrypto } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import 'reflect-metadata';
import { SubjectAlternativeNameExtension, X509CertificateGenerator } from '@peculiar/x509';
import { mail } from '../../src/config/sections/mail.ts';
import { mailChannel } from '../../src/notices/channels/mail.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { startSmtp } from '../support/smtp.ts';

/** Leads to loopback on Linux, but Stile takes it for a server elsewhere. */
const ELSEWHERE = '0.0.0.0';
const [trusted, misnamed, stranger] = await Promise.all(
  [ELSEWHERE, '127.0.0.2', ELSEWHERE].map(certificateFor),
);
// A process reads its authorities once, so this file needs one of its own.
process.env.SSL_CERT_FILE = join(scratchDirectory(), 'authorities.pem');
writeFileSync(process.env.SSL_CERT_FILE, `${trusted.cert}\n${misnamed.cert}\n`);

/** Resolves to the outcome, and for each login that the server saw, whether it came by TLS. */
async function send(host: string, server: object, settings = {}) {
  const logins = [];
  const smtp = await startSmtp({
    disabledCommands: [],
    authOptional: false,
    onAuth(_login, { secure }, done) {
      logins.push(secure);
      done(null, { user: 'stile' });
    },
    ...server,
  });
  const url = `smtp://stile:secret@${host}:${smtp.port}`;
  const wording = { mail: () => ({ subject: 'A change', text: 'A change.\n' }) };
  const configured = mail.parse({ url, from: 'login@stile.example', ...settings });
  const channel = mailChannel(configured, 'Stile', wording);
  const delivery = await channel({ id: 1, at: 1, recipient: 'ada@home.example' });
  await smtp.down();
  assert.equal(smtp.received.length, Number(delivery.outcome === 'sent'));
  return [delivery.cause ?? delivery.outcome, logins];
}

test('a server elsewhere gets the password and the mail after STARTTLS', async () => {
  assert.deepEqual(await send(ELSEWHERE, trusted), ['sent', [true]]);
});

test("it gets neither without STARTTLS, or with a certificate that is unknown or another's", async () => {
  for (const [server, why] of [
    [{ disabledCommands: ['STARTTLS'] }, /STARTTLS/],
    [stranger, /self.signed/],
    [misnamed, /does not match/],
  ]) {
    const [cause, logins] = await send(ELSEWHERE, server);
    assert.match(cause, why);
    assert.deepEqual(logins, []);
  }
});

test('a local server may demand STARTTLS, with any certificate, and `allowPlainText` uses none', async () => {
  const demanding = { ...stranger, allowInsecureAuth: false };
  assert.deepEqual(await send('127.0.0.1', demanding), ['sent', [true]]);
  assert.deepEqual(await send('127.0.0.1', stranger, { allowPlainText: true }), ['sent', [false]]);
});

async function certificateFor(address: string, number: number) {
  const algorithm = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
  const keys = await webcrypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const certificate = await X509CertificateGenerator.createSelfSigned({
    name: `CN=mail ${number}`,
    notBefore: new Date(Date.now() - 60_000),
    signingAlgorithm: algorithm,
    keys,
    extensions: [new SubjectAlternativeNameExtension([{ type: 'ip', value: address }])],
  });
  const key = KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' });
  return { key, cert: certificate.toString('pem') };
}
