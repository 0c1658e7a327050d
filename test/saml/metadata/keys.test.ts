import assert from 'node:assert/strict';
import { webcrypto } from 'node:crypto';
import { test } from 'node:test';
import 'reflect-metadata';
import { X509CertificateGenerator } from '@peculiar/x509';
import { parseMetadata } from '../../../src/saml/metadata/reading/document.ts';
import { entity, idpRole, key } from '../../support/entities.ts';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };

async function issue(name: string, issuer = undefined) {
  const { publicKey, privateKey } = await webcrypto.subtle.generateKey(ALGORITHM, true, [
    'sign',
    'verify',
  ]);
  const certificate = await X509CertificateGenerator.create({
    subject: `CN=${name}`,
    issuer: `CN=${issuer?.name ?? name}`,
    publicKey,
    signingKey: issuer?.privateKey ?? privateKey,
    signingAlgorithm: ALGORITHM,
  });
  return { name, privateKey, base64: certificate.toString('base64') };
}

const root = await issue('root');
const middle = await issue('middle', root);
const signer = await issue('signer', middle);

for (const chain of [
  [middle, signer],
  [signer, middle],
  [root, middle, signer],
  [root, signer, middle],
  [root, root, middle, signer],
  [signer, middle, root],
]) {
  test(`of the chain ${chain.map(({ name }) => name).join(', ')}, only the signer may sign`, () => {
    const listed = chain.map(({ base64 }) => `<ds:X509Certificate>${base64}</ds:X509Certificate>`);
    const keys = key('signing').replace(
      /<ds:X509Certificate>.*<\/ds:X509Certificate>/s,
      listed.join(''),
    );
    const [{ idp }] = parseMetadata(Buffer.from(entity('home', idpRole({ keys })))).entities;
    assert.deepEqual(idp.signingCertificates, [signer.base64]);
  });
}
