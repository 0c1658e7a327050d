import { verify } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Request } from 'express';
import { demand, encoded, fieldsOf, withQuery, type Step } from '../party.ts';
import { algorithmOf, signatureOver, signedRoot, signXml, type Signing } from './xml-signature.ts';
import { parseXml } from './xml.ts';

export const BINDINGS = {
  redirect: 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect',
  post: 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST',
};
export type Binding = keyof typeof BINDINGS;

export interface SamlMessage {
  xml: string;
  relayState?: string;
}

export function requestStep(
  { xml, relayState: RelayState }: SamlMessage,
  { url, binding, signing }: { url: string; binding: Binding; signing?: Signing },
): Step {
  if (binding === 'post') {
    const sent = signing ? signXml(xml, parseXml(xml).localName, signing) : xml;
    return { method: 'POST', url, fields: { SAMLRequest: btoaUtf8(sent), RelayState } };
  }
  const SAMLRequest = deflateRawSync(xml).toString('base64');
  const fields = { SAMLRequest, RelayState, SigAlg: signing && algorithmOf(signing) };
  const Signature = signing && signatureOver(encoded(fields).toString(), signing);
  return { method: 'GET', url: withQuery(url, { ...fields, Signature }) };
}

export function responseStep(url: string, { xml, relayState }: SamlMessage): Step {
  return { method: 'POST', url, fields: { SAMLResponse: btoaUtf8(xml), RelayState: relayState } };
}

export function messageIn(req: Request): SamlMessage {
  const posted = req.method === 'POST';
  const fields = fieldsOf(posted ? req.body : req.query);
  const bytes = Buffer.from(fields.SAMLRequest ?? fields.SAMLResponse ?? '', 'base64');
  const xml = (posted ? bytes : inflateRawSync(bytes)).toString();
  return { xml, relayState: fields.RelayState };
}

/** Throws unless one of the certificates signed the message, in the way of its binding. */
export function checkSignatureOf(req: Request, certificates: string[]): void {
  if (req.method === 'POST') return void signedRoot(messageIn(req).xml, certificates);
  const pairs = req.originalUrl.replace(/.*?\?/, '').split('&');
  const signed = ['SAMLRequest=', 'SAMLResponse=', 'RelayState=', 'SigAlg=']
    .flatMap((name) => pairs.filter((pair) => pair.startsWith(name)))
    .join('&');
  const signature = Buffer.from(fieldsOf(req.query).Signature ?? '', 'base64');
  demand(
    certificates.some((one) => verify('sha256', Buffer.from(signed), one, signature)),
    "the query is not signed by a key in Stile's metadata",
  );
}

function btoaUtf8(text: string): string {
  return Buffer.from(text).toString('base64');
}
