import express from 'express';
import type { Credentials } from '../credentials.ts';
import { createFrontDesk, type Home, type HomeBehaviour, type HomeSetup } from '../home.ts';
import { demand, sendBrowser } from '../party.ts';
import { remembered } from '../remembered.ts';
import { BINDINGS, messageIn, responseStep, type Binding } from './binding.ts';
import { entityDescriptor, fetchStileMetadata, keyDescriptor, uiInfo } from './metadata.ts';
import { samlResponse } from './response.ts';
import { encryptAssertion, type Cipher } from './xml-encryption.ts';
import { signXml, type Signing } from './xml-signature.ts';
import { all, attributeOf, parseXml, PROTOCOL, tag, textOf } from './xml.ts';

interface SamlHomeBehaviour extends HomeBehaviour {
  sign?: 'assertion' | 'response' | 'both' | 'none';
  signing?: Partial<Signing>;
  encrypt?: Cipher;
  beforeSigning?: (xml: string) => string;
  afterSigning?: (xml: string) => string;
}

export interface SamlHome extends Home<SamlHomeBehaviour> {
  metadata: string;
  credentials: Credentials;
  forgetMetadata(): void;
}

type Setup = HomeSetup & { credentials: Credentials; binding?: Binding };

export function createSamlHome(setup: Setup): SamlHome {
  const { name, url, site, clock, credentials } = setup;
  const stile = remembered(() => fetchStileMetadata(`${setup.stileUrl}/saml/sp/metadata`));
  const id = `${url}/idp`;
  const scope = `${name}.example`;
  const home: SamlHome = {
    protocol: 'saml',
    name,
    url,
    id,
    scope,
    behaviour: {},
    requests: [],
    credentials,
    metadata: entityDescriptor(id, identityProviderRole(setup, scope)),
    forgetMetadata: stile.forget,
  };
  const errors = { unmet: 'NoAuthnContext', needsPage: 'NoPassive', cancelled: 'AuthnFailed' };
  const take = createFrontDesk(setup, home, errors);

  site.all('/sso', express.urlencoded(), async (req, res) => {
    const { xml, relayState } = messageIn(req);
    const asked = parseXml(xml);
    const metadata = await stile.get();
    const audience = metadata.entityId;
    const recipient = metadata.location('AssertionConsumerService', 'post');
    demand(textOf(asked, 'Issuer') === audience, 'the request is from an unknown service');
    const isSet = (flag: string): boolean => ['true', '1'].includes(attributeOf(asked, flag) ?? '');
    const request = {
      classes: all(asked, 'AuthnContextClassRef').map(({ textContent }) => textContent),
      forced: isSet('ForceAuthn'),
      passive: isSet('IsPassive'),
      relayState,
      raw: xml,
    };
    await take(res, request, (res, verdict) => {
      const requestId = attributeOf(asked, 'ID');
      const exchange = { issuer: id, scope, requestId, audience, recipient, now: clock() };
      const [encryptFor = ''] = metadata.certificates('encryption');
      const answer = protect(samlResponse(exchange, verdict), home, encryptFor);
      sendBrowser(setup, res, responseStep(recipient, { xml: answer, relayState }));
    });
  });
  return home;
}

function protect(plain: string, { behaviour, credentials }: SamlHome, encryptFor: string): string {
  const { sign = 'assertion', encrypt, beforeSigning, afterSigning } = behaviour;
  const signing = { credentials, ...behaviour.signing };
  let xml = beforeSigning?.(plain) ?? plain;
  const hasAssertion = /<([\w-]+:)?Assertion\b/.test(xml);
  if (hasAssertion && ['assertion', 'both'].includes(sign))
    xml = signXml(xml, 'Assertion', signing);
  if (encrypt) xml = encryptAssertion(xml, encryptFor, encrypt);
  if (['response', 'both'].includes(sign)) xml = signXml(xml, 'Response', signing);
  return afterSigning?.(xml) ?? xml;
}

function identityProviderRole(setup: Setup, scope: string): string {
  const { url, displayName, credentials, binding = 'redirect' } = setup;
  return tag(
    'md:IDPSSODescriptor',
    { protocolSupportEnumeration: PROTOCOL },
    tag('md:Extensions', {}, tag('shibmd:Scope', { regexp: false }, scope), uiInfo(displayName)),
    keyDescriptor('signing', credentials.certificate),
    tag('md:SingleSignOnService', { Binding: BINDINGS[binding], Location: `${url}/sso` }),
  );
}
