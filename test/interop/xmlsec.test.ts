import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createCipheriv, randomBytes } from 'node:crypto';
import { after, beforeEach, test } from 'node:test';
import { fetchStileMetadata } from '../../src/demo/parties/saml/metadata.ts';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import {
  addingAttribute,
  ASSERTION,
  declaring,
  fromBase64,
  inTurn,
  replacing,
  setting,
} from '../saml/edits.ts';
import { assertAnswerRefused, logInWith } from '../saml/outcomes.ts';
import { fileWith } from '../support/aggregate.ts';
import { startWorld } from '../support/world.ts';
import { DSIG, EXCLUSIVE, INCLUSIVE, MORE, XENC, XENC11 } from './algorithms.ts';

const SAML = 'urn:oasis:names:tc:SAML:2.0';
const IDS = ['protocol:Response', 'protocol:AuthnRequest', 'assertion:Assertion'].flatMap(
  (name) => ['--id-attr:ID', `${SAML}:${name}`],
);

const world = await startWorld({
  homes: {
    oidc: null,
    saml: {
      standIn: {
        binding: 'post',
        editMetadata: setting('IDPSSODescriptor', 'WantAuthnRequestsSigned', 'true'),
      },
    },
    elliptic: { protocol: 'saml', standIn: { keyType: 'ec' } },
  },
  services: {
    oidc: null,
    sealed: { protocol: 'saml', standIn: { encrypted: true } },
    older: {
      protocol: 'saml',
      standIn: { encrypted: true, editMetadata: declaring(`${XENC}aes128-cbc`) },
    },
  },
});
after(() => world.close());
beforeEach(() => world.reset());
const { saml: home, elliptic } = world.homes;
const { saml: service, sealed, older } = world.services;
const stile = await fetchStileMetadata(`${world.baseUrl}/saml/sp/metadata`);

const keyFile = ({ credentials }) =>
  fileWith(credentials.privateKey.export({ type: 'pkcs8', format: 'pem' }));
const certificateFile = (use) => fileWith(stile.certificates(use)[0]);
const xmlsec = (xml, ...args) =>
  execFileSync('xmlsec1', [...args, fileWith(xml)], { encoding: 'utf8', stdio: 'pipe' });

function verify(xml, element) {
  const signature = `//*[local-name()='${element}']/*[local-name()='Signature']`;
  const onlyThisKey = [
    '--enabled-key-data',
    'rsa',
    '--pubkey-cert-pem',
    certificateFile('signing'),
  ];
  xmlsec(xml, '--verify', ...IDS, ...onlyThisKey, '--node-xpath', signature);
}

const AWKWARD = 'a&#13;&#10;b&#9;&amp;&lt;&gt;"\' Žofie 😀 &#133;&#8232;';
const awkward = addingAttribute('sn', AWKWARD);

/** The Response as it is posted, before the stand-in service reads it. */
async function responseTo(at, ask = {}) {
  home.behaviour = { sign: 'none', afterSigning: inTurn(awkward, signedByXmlsec({})) };
  const { next } = await world.browser(world.person(home)).logIn(at, ask, { stopAt: '/callback' });
  return fromBase64(next.fields.SAMLResponse);
}

test('xmlsec1 verifies a Response and its assertion, and sees any change', async () => {
  const xml = await responseTo(service);
  assert.ok(xml.includes('a&#xD;\nb\t&amp;&lt;&gt;"\' Žofie 😀 &#133;&#8232;'));
  for (const element of ['Response', 'Assertion']) {
    verify(xml, element);
    assert.throws(() => verify(replacing(PPT, MFA)(xml), element), /do not match/);
  }
});

test('xmlsec1 verifies an encrypted Response, decrypts it, and verifies its assertion', async () => {
  for (const [recipient, cipher] of [
    [sealed, 'aes256-gcm'],
    [older, 'aes128-cbc'],
  ]) {
    const xml = await responseTo(recipient);
    assert.ok(xml.includes(cipher));
    verify(xml, 'Response');
    const plain = xmlsec(xml, '--decrypt', '--privkey-pem', keyFile(recipient));
    assert.ok(plain.includes(PPT));
    verify(plain, 'Assertion');
  }
});

test('xmlsec1 verifies a refusal and a posted request', async () => {
  verify(await responseTo(service, { proxyCount: 0 }), 'Response');
  await responseTo(service);
  verify(home.requests[0].raw, 'AuthnRequest');
});

function signedByXmlsec({
  element = 'Assertion',
  signer = home,
  method = `${MORE}rsa-sha256`,
  digest = `${XENC}sha256`,
  form = EXCLUSIVE,
  transforms = [`${DSIG}enveloped-signature`, form],
  prefixes = undefined,
  uri = undefined,
  comment = '',
}) {
  const list = prefixes
    ? `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="${prefixes}"/>`
    : '';
  const step = (name, algorithm) =>
    `<${name} Algorithm="${algorithm}">${algorithm === EXCLUSIVE ? list : ''}</${name}>`;
  const template = (id) => `<Signature xmlns="${DSIG}">
    <SignedInfo>${comment}${step('CanonicalizationMethod', form)}${step('SignatureMethod', method)}
      <Reference URI="${uri ?? `#${id}`}"><Transforms>${transforms.map((one) => step('Transform', one)).join('')}</Transforms>
        ${step('DigestMethod', digest)}<DigestValue/></Reference>
    </SignedInfo><SignatureValue/></Signature>`;
  return inTurn(
    setting('Response', 'xmlns:xs', 'http://www.w3.org/2001/XMLSchema'),
    replacing(
      new RegExp(`:${element} [^>]*\\bID="([^"]+)".*?</saml:Issuer>`),
      (head, id) => head + template(id),
    ),
    (xml) => xmlsec(xml, '--sign', ...IDS, '--privkey-pem', keyFile(signer)),
  );
}

const encryptedByXmlsec = (cipher, bits) => (xml) => {
  const data = '<CipherData><CipherValue/></CipherData>';
  const template = `<EncryptedData xmlns="${XENC}" Type="${XENC}Element"><EncryptionMethod Algorithm="${cipher}"/>
    <KeyInfo xmlns="${DSIG}"><EncryptedKey xmlns="${XENC}"><EncryptionMethod Algorithm="${XENC}rsa-oaep-mgf1p"/>${data}</EncryptedKey></KeyInfo>${data}</EncryptedData>`;
  const keys = ['--session-key', `aes-${bits}`, '--pubkey-cert-pem', certificateFile('encryption')];
  const target = ['--xml-data', fileWith(xml), '--node-name', `${SAML}:assertion:Assertion`];
  const inEnvelope = replacing(
    /<EncryptedData.*<\/EncryptedData>/s,
    '<saml:EncryptedAssertion>$&</saml:EncryptedAssertion>',
  );
  return inEnvelope(xmlsec(template, '--encrypt', ...keys, ...target));
};

for (const [how, options] of Object.entries({
  'exclusive canonicalisation': {},
  'exclusive canonicalisation with comments': { form: `${EXCLUSIVE}WithComments` },
  'a comment in SignedInfo that counts': { form: `${EXCLUSIVE}WithComments`, comment: '<!--a-->' },
  'inclusive canonicalisation': { form: INCLUSIVE },
  'the enveloped transform alone': { transforms: [`${DSIG}enveloped-signature`] },
  'a list of inclusive prefixes': { prefixes: '#default saml samlp xs' },
  'RSA with SHA-384': { method: `${MORE}rsa-sha384`, digest: `${MORE}sha384` },
  ECDSA: { signer: elliptic, method: `${MORE}ecdsa-sha384` },
})) {
  test(`Stile verifies what xmlsec1 signs with ${how}`, async () => {
    for (const element of ['Response', 'Assertion']) {
      const afterSigning = inTurn(awkward, signedByXmlsec({ ...options, element }));
      const { page } = await logInWith(
        world,
        { sign: 'none', afterSigning },
        world.person(options.signer ?? home),
      );
      assert.equal(page.received.authnClass, PPT);
    }
  });
}

for (const [what, attributes] of Object.entries({
  'prefixes in upper and lower case': 'xmlns:a="urn:a" xmlns:Z="urn:z" a:n="1" Z:n="2"',
  'a namespace that begins with another': 'xmlns:a="urn:a" xmlns:b="urn:ab" a:z="1" b:a="2"',
})) {
  test(`Stile verifies what xmlsec1 signs with ${what}`, async () => {
    for (const form of [EXCLUSIVE, INCLUSIVE]) {
      const afterSigning = inTurn(
        replacing('<saml:Subject', `$& ${attributes}`),
        signedByXmlsec({ form }),
      );
      const { page } = await logInWith(world, { sign: 'none', afterSigning });
      assert.equal(page.received.authnClass, PPT);
    }
  });
}

test('the empty URI may name a signed Response, but not the assertion within one', async () => {
  const signing = (element) => ({
    sign: 'none',
    afterSigning: signedByXmlsec({ element, uri: '' }),
  });
  assert.equal((await logInWith(world, signing('Response'))).page.received.authnClass, PPT);
  await assertAnswerRefused(world, signing('Assertion'), /not the Assertion that holds it/);
});

for (const [cipher, bits] of [
  [`${XENC}aes128-cbc`, 128],
  [`${XENC11}aes256-gcm`, 256],
]) {
  test(`Stile decrypts what xmlsec1 encrypts with ${cipher.split('#')[1]}`, async () => {
    const afterSigning = inTurn(
      awkward,
      signedByXmlsec({ prefixes: 'xs' }),
      encryptedByXmlsec(cipher, bits),
    );
    assert.equal(
      (await logInWith(world, { sign: 'none', afterSigning })).page.received.authnClass,
      PPT,
    );
  });
}

test('an encrypted assertion may use the xsi that only its signed Response declares', async () => {
  const afterSigning = inTurn(
    setting('Response', 'xmlns:xsi', 'http://www.w3.org/2001/XMLSchema-instance'),
    setting('AttributeValue', 'xsi:type', 'xs:string'),
    encryptedByXmlsec(`${XENC11}aes256-gcm`, 256),
    signedByXmlsec({ element: 'Response' }),
  );
  const { page } = await logInWith(world, { sign: 'none', afterSigning });
  assert.equal(page.received?.authnClass, PPT, String(page));
});

/** This xmlsec1 knows OAEP with SHA-1 only. */
function wrappedByOpenssl(key, digest, mask) {
  const options = ['padding_mode:oaep', `oaep_md:${digest}`, `mgf1_md:${mask}`];
  const args = ['pkeyutl', '-encrypt', '-certin', '-inkey', certificateFile('encryption')];
  args.push(...options.flatMap((option) => ['-pkeyopt', `rsa_${option}`]));
  return execFileSync('openssl', args, { input: key });
}

for (const [method, digest, mask, namespace = XENC] of [
  [`${XENC}rsa-oaep-mgf1p`, 'sha256', 'sha1'],
  [`${XENC11}rsa-oaep`, 'sha512', 'sha1'],
  [`${XENC11}rsa-oaep`, 'sha256', 'sha256'],
  [`${XENC}rsa-oaep-mgf1p`, 'sha384', 'sha1', MORE],
  [`${XENC11}rsa-oaep`, 'sha384', 'sha384'],
  [`${XENC11}rsa-oaep`, 'sha384', 'sha256'],
]) {
  test(`Stile unwraps a key that OpenSSL wraps with ${digest}, masked by ${mask}`, async () => {
    const [key, iv] = [randomBytes(16), randomBytes(16)];
    const inCbc = (text, cipher = createCipheriv('aes-128-cbc', key, iv)) => [
      iv,
      cipher.update(text),
      cipher.final(),
    ];
    const data = (...parts) =>
      `<CipherData><CipherValue>${Buffer.concat(parts).toString('base64')}</CipherValue></CipherData>`;
    const mgf = mask === 'sha1' ? '' : `<MGF xmlns="${XENC11}" Algorithm="${XENC11}mgf1${mask}"/>`;
    const afterSigning = replacing(
      ASSERTION,
      (assertion) => `<saml:EncryptedAssertion><EncryptedData xmlns="${XENC}">
        <EncryptionMethod Algorithm="${XENC}aes128-cbc"/>
        <KeyInfo xmlns="${DSIG}"><EncryptedKey xmlns="${XENC}"><EncryptionMethod Algorithm="${method}">
          <DigestMethod xmlns="${DSIG}" Algorithm="${namespace}${digest}"/>${mgf}</EncryptionMethod>
          ${data(wrappedByOpenssl(key, digest, mask))}</EncryptedKey></KeyInfo>
        ${data(...inCbc(assertion))}</EncryptedData></saml:EncryptedAssertion>`,
    );
    assert.equal((await logInWith(world, { afterSigning })).page.received.authnClass, PPT);
    const otherLabel = replacing('</EncryptionMethod>', '<OAEPparams>AAAA</OAEPparams>$&');
    await assertAnswerRefused(
      world,
      { afterSigning: inTurn(afterSigning, otherLabel) },
      /none of Stile's keys/,
    );
  });
}

test('a true signature is refused if its digest is SHA-1, or its transforms are not the usual ones', async () => {
  const refused = (options, cause) =>
    assertAnswerRefused(world, { sign: 'none', afterSigning: signedByXmlsec(options) }, cause);
  await refused({ digest: `${DSIG}sha1` }, /SHA-1/);
  await refused(
    { transforms: [`${DSIG}enveloped-signature`, EXCLUSIVE, EXCLUSIVE] },
    /other transforms/,
  );
  await refused(
    { transforms: [`${DSIG}enveloped-signature`, 'http://www.w3.org/2006/12/xml-c14n11'] },
    /unknown transform/,
  );
});
