import { inflateRawSync } from 'node:zlib';
import { newCredentials } from '../../src/demo/parties/credentials.ts';
import { attributesOf, personNamed } from '../../src/demo/parties/person.ts';
import { entityDescriptor, keyDescriptor } from '../../src/demo/parties/saml/metadata.ts';
import { PPT } from '../../src/login/records/levels.ts';
import { MINUTE } from '../../src/platform/clock.ts';
import { uriOf } from '../../src/saml/xml/attribute-names.ts';
import { instant, message, statusTag } from '../../src/saml/xml/message.ts';
import { BEARER, BINDING, NAME_ID, NAMESPACES, URI_NAME_FORMAT } from '../../src/saml/xml/names.ts';
import { attribute, childText, parse } from '../../src/saml/xml/read.ts';
import { signed } from '../../src/saml/xml/sign.ts';
import { tag, write } from '../../src/saml/xml/write.ts';

export const HOME = 'https://home.example/idp';
export const SCOPE = 'home.example';

export const key = await newCredentials('home', 'rsa');

export const homeMetadata = entityDescriptor(
  HOME,
  `<md:IDPSSODescriptor protocolSupportEnumeration="${NAMESPACES.samlp}">
    <md:Extensions><shibmd:Scope regexp="false">${SCOPE}</shibmd:Scope></md:Extensions>
    ${keyDescriptor('signing', key.certificate)}
    <md:SingleSignOnService Binding="${BINDING.redirect}" Location="${HOME}/sso"/>
  </md:IDPSSODescriptor>`,
);

/** Where to post what, once the user has given their password. The assertion is signed. */
export function answerAtHome({ searchParams }: URL, username: string) {
  const deflated = Buffer.from(searchParams.get('SAMLRequest'), 'base64');
  const request = parse(String(inflateRawSync(deflated)));
  const [InResponseTo, consumer] = ['ID', 'AssertionConsumerServiceURL'].map((name) =>
    attribute(request, name),
  );
  const header = { issuer: HOME, now: Date.now() };
  const NotOnOrAfter = instant(header.now + 5 * MINUTE);
  const audience = tag('saml:Audience', {}, childText(request, 'saml:Issuer'));
  const assertion = message(
    'saml:Assertion',
    header,
    {},
    subject({ InResponseTo, NotOnOrAfter, Recipient: consumer }),
    tag('saml:Conditions', { NotOnOrAfter }, tag('saml:AudienceRestriction', {}, audience)),
    tag(
      'saml:AuthnStatement',
      { AuthnInstant: instant(header.now) },
      tag('saml:AuthnContext', {}, tag('saml:AuthnContextClassRef', {}, PPT)),
    ),
    attributeStatement(username),
  );
  const response = message(
    'samlp:Response',
    header,
    { Destination: consumer, InResponseTo },
    statusTag({ code: 'Success' }),
    signed(assertion, key),
  );
  return [consumer, { SAMLResponse: Buffer.from(write(response)).toString('base64') }];
}

function subject(confirmation: object) {
  return tag(
    'saml:Subject',
    {},
    tag('saml:NameID', { Format: NAME_ID.transient }, crypto.randomUUID()),
    tag(
      'saml:SubjectConfirmation',
      { Method: BEARER },
      tag('saml:SubjectConfirmationData', confirmation),
    ),
  );
}

function attributeStatement(username: string) {
  const attributes = Object.entries(attributesOf(personNamed(username), SCOPE))
    .filter(([, values]) => values.length > 0)
    .map(([name, [value]]) =>
      tag(
        'saml:Attribute',
        { Name: uriOf(name), NameFormat: URI_NAME_FORMAT },
        tag('saml:AttributeValue', {}, value),
      ),
    );
  return tag('saml:AttributeStatement', {}, ...attributes);
}
