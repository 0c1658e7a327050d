import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SignedXml } from 'xml-crypto';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { DAY } from '../../src/platform/clock.ts';
import { credentials } from './credentials.ts';
import { scratchDirectory } from './scratch.ts';

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';

export const inDays = (days: number) => new Date(Date.now() + days * DAY).toISOString();

/** Unsigned. `attributes` are those of the root; `validUntil: undefined` leaves that out. */
export function aggregateOf(entities: string[], { createdAt = undefined, ...attributes } = {}) {
  const written = Object.entries({ ID: '_aggregate', validUntil: inDays(7), ...attributes })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${value}"`);
  const publication = `<md:Extensions><PublicationInfo xmlns="urn:oasis:names:tc:SAML:metadata:rpi"
    publisher="https://federation.example" creationInstant="${createdAt}"/></md:Extensions>`;
  return `<md:EntitiesDescriptor xmlns:md="urn:oasis:names:tc:SAML:2.0:metadata"${written.join('')}>
    ${createdAt ? publication : ''}${entities.join('\n')}</md:EntitiesDescriptor>`;
}

/** Signs with xml-crypto, which shares no code with the check under test. */
export async function signed(
  xml: string,
  { signer = 'federation', sha1 = false, covering = ['/*'], ...reference } = {},
) {
  const { privateKey, certificate } = await credentials(signer);
  const signature = new SignedXml({
    privateKey,
    publicCert: certificate,
    canonicalizationAlgorithm: EXCLUSIVE,
    signatureAlgorithm: sha1
      ? `${DSIG}rsa-sha1`
      : 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
  });
  for (const xpath of covering) {
    signature.addReference({
      xpath,
      transforms: [`${DSIG}enveloped-signature`, EXCLUSIVE],
      digestAlgorithm: sha1 ? `${DSIG}sha1` : 'http://www.w3.org/2001/04/xmlenc#sha256',
      ...reference,
    });
  }
  signature.computeSignature(xml, {
    prefix: 'ds',
    location: { reference: '/*', action: 'prepend' },
  });
  return signature.getSignedXml();
}

export function fileWith(content: string | Buffer) {
  const file = join(scratchDirectory(), 'file');
  writeFileSync(file, content);
  return file;
}

export async function certificateFile(...signers: string[]) {
  const all = await Promise.all(signers.map((signer) => credentials(signer)));
  return fileWith(all.map(({ certificate }) => certificate).join('\n'));
}

/** An entry for `federations`, whose signed file holds these EntityDescriptors. */
export async function writeAggregate(entities: string[], attributes = {}) {
  return {
    name: 'federation',
    metadata: fileWith(await signed(aggregateOf(entities, attributes))),
    certificate: await certificateFile('federation'),
  };
}

/** Serves `document` with an ETag. Set `handler` to answer in some other way. */
export async function startMetadataHost(document = '') {
  const listener = await listenOnLoopback((req, res) => {
    if (host.handler) return host.handler(req, res);
    const etag = `"${createHash('sha256').update(host.document).digest('hex')}"`;
    const status = req.headers['if-none-match'] === etag ? 304 : 200;
    host.statuses.push(status);
    res.writeHead(status, { etag }).end(status === 200 ? host.document : undefined);
  });
  const host = {
    url: `${listener.url}/metadata.xml`,
    document,
    handler: undefined,
    statuses: [],
    close: listener.close,
  };
  return host;
}
