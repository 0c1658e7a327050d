import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { after, test } from 'node:test';
import {
  closeBuffer,
  openBuffer,
  readBuffer,
  XmlDocument,
  xmlRegisterInputProvider,
  XsdValidator,
} from 'libxml2-wasm';
import { parse } from 'yaml';
import { MFA } from '../../src/login/records/levels.ts';
import { setting } from '../saml/edits.ts';
import { asking, callerWith, newSubject } from '../saml/sfo/callers.ts';
import { codeBlocks } from '../support/documented.ts';
import { startWorld } from '../support/world.ts';

// From Debian's opensaml-schemas, xmltooling-schemas and shibboleth-sp-common.
const FOLDERS = ['opensaml', 'xmltooling', 'shibboleth'].map((name) =>
  join('/usr/share/xml', name),
);
const SCHEMAS = {
  'urn:oasis:names:tc:SAML:2.0:protocol': 'saml-schema-protocol-2.0.xsd',
  'urn:oasis:names:tc:SAML:2.0:metadata': 'saml-schema-metadata-2.0.xsd',
  'urn:oasis:names:tc:SAML:metadata:ui': 'sstc-saml-metadata-ui-v1.0.xsd',
  'urn:oasis:names:tc:SAML:metadata:attribute': 'sstc-metadata-attr.xsd',
  'urn:mace:shibboleth:metadata:1.0': 'shibboleth-metadata-1.0.xsd',
};

const files = new Map(
  FOLDERS.flatMap((folder) => readdirSync(folder).map((name) => [name, join(folder, name)])),
);
xmlRegisterInputProvider({
  match: (address) => files.has(basename(address)),
  open: (address) => openBuffer(readFileSync(files.get(basename(address)))),
  read: readBuffer,
  close: (descriptor) => (closeBuffer(descriptor), true),
});
const imports = Object.entries(SCHEMAS).map(
  ([namespace, file]) => `<import namespace="${namespace}" schemaLocation="${file}"/>`,
);
const schema = XmlDocument.fromString(
  `<schema xmlns="http://www.w3.org/2001/XMLSchema">${imports.join('')}</schema>`,
);
const validator = XsdValidator.fromDoc(schema);

function assertValid(xml: string) {
  const document = XmlDocument.fromString(xml);
  try {
    validator.validate(document);
  } finally {
    document.dispose();
  }
}

const world = await startWorld({
  config: { contact: 'ops@stile.example', branding: { name: 'R&D <login>' } },
  homes: {
    oidc: null,
    saml: {
      saml: { sendScoping: true },
      trustPhone: true,
      mfa: { attributes: { 'second factor': ['yes'] } },
      standIn: {
        binding: 'post',
        editMetadata: setting('IDPSSODescriptor', 'WantAuthnRequestsSigned', 'true'),
      },
    },
  },
  services: {
    oidc: null,
    sealed: { protocol: 'saml', pairwise: true, standIn: { encrypted: true } },
    proxy: callerWith(),
  },
});
after(() => world.close());
const { saml: service, sealed } = world.services;
const home = world.homes.saml;
const newBrowser = () => world.browser(world.person(home));

test('the metadata and the answers for the second factor only are valid', async () => {
  assertValid((await world.browser().open('/saml/sfo/metadata')).html);
  const subject = newSubject();
  const call = () => world.browser().logIn(world.services.proxy, asking(subject));
  assertValid((await call()).received.xml);
  await world.cli('user', 'set-phone', subject, '+420601000001', '--idp', 'proxy');
  assertValid((await world.enrolApp(await call())).page.received.xml);
});

test('the metadata of both roles is valid, and the check can fail', async () => {
  for (const role of ['idp', 'sp']) {
    const xml = await (await fetch(`${world.baseUrl}/saml/${role}/metadata`)).text();
    assertValid(xml);
    assert.throws(
      () => assertValid(xml.replaceAll('mdui:DisplayName', 'mdui:Name')),
      /Name.*not expected/,
    );
  }
});

test('requests to home are valid', async () => {
  await newBrowser().logIn(service, { passive: true });
  await newBrowser().logIn(service, { classes: [MFA], forced: true, proxyCount: 2 });
  assert.equal(home.requests.length, 2);
  for (const { raw } of home.requests) assertValid(raw);
});

test('answers are valid, plain and encrypted', async () => {
  const browser = newBrowser();
  for (const at of [service, sealed]) {
    const { xml, assertion } = (await browser.logIn(at)).received;
    assertValid(xml);
    assertValid(assertion);
  }
});

test('a refusal is valid', async () => {
  const { xml, error } = (await newBrowser().logIn(service, { proxyCount: 0 })).received;
  assert.equal(error, 'ProxyCountExceeded');
  assertValid(xml);
});

test('the answer to a logout is valid', async () => {
  const browser = newBrowser();
  await browser.logIn(sealed);
  await browser.send(await service.logoutRequest((await browser.logIn(service)).received));
  assertValid(service.logouts[0].xml);
});

test('metadata with all that a federation asks for is valid', async () => {
  await world.restart(parse(codeBlocks('own-metadata.md', 'Describe Stile')[0]));
  for (const role of ['idp', 'sp']) {
    const xml = await (await fetch(`${world.baseUrl}/saml/${role}/metadata`)).text();
    assert.match(xml, /EntityAttributes.*Logo.*Organization.*contactType\/security/s);
    assertValid(xml);
  }
});
