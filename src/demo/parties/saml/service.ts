import express from 'express';
import type { Credentials } from '../credentials.ts';
import { demand, type PartySetup, type Step } from '../party.ts';
import { remembered } from '../remembered.ts';
import { BINDINGS, checkSignatureOf, messageIn, requestStep } from './binding.ts';
import { entityDescriptor, fetchStileMetadata, keyDescriptor, uiInfo } from './metadata.ts';
import { statusOf, verifyResponse, type SamlReceived } from './received.ts';
import { authnRequest, logoutRequest } from './request.ts';
import type { Envelope, SamlAsk, Sending } from './request.ts';
import { createService, type Service } from '../service.ts';
import { attributeOf, newId, parseXml, PROTOCOL, tag } from './xml.ts';

export interface SamlService extends Service<SamlAsk, SamlReceived> {
  protocol: 'saml';
  id: string;
  acs: string;
  slo: string;
  metadata: string;
  credentials: Credentials;
  logouts: { xml: string; status: string[]; state?: string }[];
  logoutRequest(received: SamlReceived, sending?: Sending): Promise<Step>;
  forgetMetadata(): void;
}

type Setup = PartySetup & {
  credentials: Credentials;
  signsRequests?: boolean;
  encrypted?: boolean;
  secondFactorOnly?: boolean;
};

export function createSamlService(setup: Setup): SamlService {
  const { url, site, clock, credentials } = setup;
  const [id, acs, slo] = [`${url}/sp`, `${url}/callback`, `${url}/slo`];
  const role = setup.secondFactorOnly ? 'sfo' : 'idp';
  const stile = remembered(() => fetchStileMetadata(`${setup.stileUrl}/saml/${role}/metadata`));
  const requestIds = new Set<string>();
  const logouts: SamlService['logouts'] = [];

  async function send(
    endpoint: string,
    { binding = 'redirect', signed, state, editXml }: Sending,
    write: (envelope: Envelope) => string,
  ): Promise<Step> {
    const destination = (await stile.get()).location(endpoint, binding);
    const envelope = { id: newId(), issuer: id, destination, now: clock() };
    requestIds.add(envelope.id);
    const xml = write(envelope);
    return requestStep(
      { xml: editXml?.(xml) ?? xml, relayState: state },
      { url: destination, binding, signing: signed ? { credentials } : undefined },
    );
  }

  site.all('/slo', express.urlencoded(), async (req, res) => {
    checkSignatureOf(req, (await stile.get()).certificates('signing'));
    const { xml, relayState } = messageIn(req);
    const response = parseXml(xml);
    demand(requestIds.has(attributeOf(response, 'InResponseTo') ?? ''), 'no logout was asked for');
    const status = statusOf(response);
    logouts.push({ xml, status, state: relayState });
    setup.show(res, 'service-logged-out', { partial: status.includes('PartialLogout') });
  });

  const service = createService<SamlAsk, SamlReceived>(setup, {
    request: (ask) =>
      send('SingleSignOnService', { signed: setup.signsRequests, ...ask }, (envelope) =>
        authnRequest(envelope, acs, ask),
      ),
    async receive({ SAMLResponse = '', RelayState }) {
      const xml = Buffer.from(SAMLResponse, 'base64').toString();
      const expected = { audience: id, recipient: acs, requestIds, credentials, now: clock() };
      return {
        ...verifyResponse(xml, { ...expected, stile: await stile.get() }),
        state: RelayState,
      };
    },
  });

  return {
    ...service,
    protocol: 'saml',
    id,
    acs,
    slo,
    metadata: entityDescriptor(id, serviceRole(setup, acs, slo)),
    credentials,
    logouts,
    logoutRequest: (received, sending) =>
      send('SingleLogoutService', { signed: true, ...sending }, (envelope) =>
        logoutRequest(envelope, received),
      ),
    forgetMetadata: stile.forget,
  };
}

function serviceRole(setup: Setup, acs: string, slo: string): string {
  const { displayName, credentials, signsRequests, encrypted } = setup;
  return tag(
    'md:SPSSODescriptor',
    { protocolSupportEnumeration: PROTOCOL, AuthnRequestsSigned: signsRequests },
    tag('md:Extensions', {}, uiInfo(displayName)),
    keyDescriptor('signing', credentials.certificate),
    encrypted && keyDescriptor('encryption', credentials.certificate),
    tag('md:SingleLogoutService', { Binding: BINDINGS.redirect, Location: slo }),
    tag('md:AssertionConsumerService', { Binding: BINDINGS.post, Location: acs, index: 0 }),
  );
}
