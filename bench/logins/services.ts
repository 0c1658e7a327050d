import assert from 'node:assert/strict';
import { createHash, randomUUID, X509Certificate } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import { createLocalJWKSet, jwtVerify } from 'jose';
import { entityDescriptor, fetchStileMetadata } from '../../src/demo/parties/saml/metadata.ts';
import { PPT } from '../../src/login/records/levels.ts';
import { message } from '../../src/saml/xml/message.ts';
import { BINDING, NAMESPACES } from '../../src/saml/xml/names.ts';
import {
  attribute,
  descendants,
  is,
  parse,
  requiredChild,
  textOf,
} from '../../src/saml/xml/read.ts';
import { verified } from '../../src/saml/xml/verify.ts';
import { tag, write } from '../../src/saml/xml/write.ts';
import { send } from '../measure/send.ts';
import { SCOPE } from './home.ts';

// A service's `ask` gives the address that begins a login, and `receive` for its last page.
// That in turn gives the check of the answer, which is run once the clock has stopped.

const SERVICE = 'https://service.example';
const RETURN_ADDRESS = `${SERVICE}/return`;

export const serviceMetadata = entityDescriptor(
  SERVICE,
  `<md:SPSSODescriptor protocolSupportEnumeration="${NAMESPACES.samlp}">
    <md:AssertionConsumerService Binding="${BINDING.post}" Location="${RETURN_ADDRESS}" index="0"/>
  </md:SPSSODescriptor>`,
);

export const client = { clientId: 'b', clientSecret: randomUUID(), redirectUris: [RETURN_ADDRESS] };

export async function samlService(metadataUrl: string) {
  const proxy = await fetchStileMetadata(metadataUrl);
  const signingCertificates = proxy
    .certificates('signing')
    .map((pem) => new X509Certificate(pem).raw.toString('base64'));

  function check(base64: string, id: string, username: string, authnClass: string) {
    const sent = parse(Buffer.from(base64, 'base64').toString());
    const response = verified(sent, { signingCertificates });
    const assertion = verified(requiredChild(response, 'saml:Assertion'), { signingCertificates });
    const texts = (name) =>
      descendants(assertion)
        .filter((one) => is(one, name))
        .map(textOf);
    assert.equal(attribute(response, 'InResponseTo'), id);
    assert.deepEqual(texts('saml:Audience'), [SERVICE]);
    assert.deepEqual(texts('saml:AuthnContextClassRef'), [authnClass]);
    assert.ok(texts('saml:AttributeValue').includes(`${username}@${SCOPE}`));
  }

  return function ask(username: string, wanted = undefined) {
    const id = `_${randomUUID()}`;
    const classRef = tag('saml:AuthnContextClassRef', {}, wanted);
    const request = message(
      'samlp:AuthnRequest',
      { issuer: SERVICE, now: Date.now(), id },
      { AssertionConsumerServiceURL: RETURN_ADDRESS },
      wanted && tag('samlp:RequestedAuthnContext', {}, classRef),
    );
    const SAMLRequest = deflateRawSync(write(request)).toString('base64');
    return {
      url: `${proxy.location('SingleSignOnService', 'redirect')}?${new URLSearchParams({ SAMLRequest })}`,
      receive({ action, fields }) {
        assert.equal(action, RETURN_ADDRESS);
        return () => check(fields.SAMLResponse, id, username, wanted ?? PPT);
      },
    };
  };
}

export async function oidcService(issuer: string) {
  const provider = await (await fetch(`${issuer}/.well-known/openid-configuration`)).json();
  const keys = createLocalJWKSet(await (await fetch(provider.jwks_uri)).json());
  const authorization = `Basic ${btoa(`${client.clientId}:${client.clientSecret}`)}`;

  async function check(body: string, nonce: string, username: string) {
    const expected = { issuer, audience: client.clientId };
    const { payload } = await jwtVerify(JSON.parse(body).id_token, keys, expected);
    assert.deepEqual(
      [payload.nonce, payload.acr, payload.email],
      [nonce, PPT, `${username}@${SCOPE}`],
    );
  }

  return function ask(username: string) {
    const [nonce, verifier] = [randomUUID(), randomUUID() + randomUUID()];
    const query = new URLSearchParams({
      client_id: client.clientId,
      redirect_uri: RETURN_ADDRESS,
      response_type: 'code',
      scope: 'openid profile email',
      nonce,
      code_challenge: createHash('sha256').update(verifier).digest('base64url'),
      code_challenge_method: 'S256',
    });
    return {
      url: `${provider.authorization_endpoint}?${query}`,
      async receive({ url }) {
        const exchange = {
          grant_type: 'authorization_code',
          code: url.searchParams.get('code'),
          redirect_uri: RETURN_ADDRESS,
          code_verifier: verifier,
        };
        const { body } = await send(provider.token_endpoint, exchange, { authorization });
        return () => check(body, nonce, username);
      },
    };
  };
}
