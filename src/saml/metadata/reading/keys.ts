import { X509Certificate } from 'node:crypto';
import type { XmlElement } from 'libxml2-wasm';
import { methodNamed, type EncryptionMethod } from '../../xml/encryption/methods.ts';
import { attribute, select } from '../../xml/xpath.ts';

const LONGEST_CHAIN = 10;

export interface Key {
  /** A key with no `use` serves both. */
  use: string | undefined;
  /** Undefined if it is damaged. */
  certificate: string | undefined;
  descriptor: XmlElement;
}

export function keysOf(role: XmlElement): Key[] {
  return select(role, 'md:KeyDescriptor').flatMap((descriptor) => {
    const chain = select(descriptor, 'ds:KeyInfo/ds:X509Data/ds:X509Certificate')
      .slice(0, LONGEST_CHAIN)
      .map(({ content }) => wholeDer(content));
    if (chain.length === 0) return [];
    return [{ use: attribute(descriptor, 'use'), certificate: endOf(chain), descriptor }];
  });
}

export function certificatesFor(purpose: string, keys: Key[]): string[] {
  return [...new Set(fitting(purpose, keys).flatMap(({ certificate }) => certificate ?? []))];
}

/** Those that Stile has too. */
export function methodsDeclaredFor(certificate: string, keys: Key[]): EncryptionMethod[] {
  return fitting('encryption', keys)
    .filter((key) => key.certificate === certificate)
    .flatMap(({ descriptor }) => select(descriptor, 'md:EncryptionMethod'))
    .flatMap((method) => methodNamed(attribute(method, 'Algorithm')) ?? []);
}

function fitting(purpose: string, keys: Key[]): Key[] {
  return keys.filter(({ use = purpose }) => use === purpose);
}

/** The other certificates of one key are its issuers', in any order, and must not be trusted. */
function endOf([first, ...others]: (string | undefined)[]): string | undefined {
  const issued = first && others.find((other) => other && hasIssued(first, other));
  return issued ? endOf([issued, ...others.filter((other) => other !== issued)]) : first;
}

function hasIssued(issuer: string, certificate: string): boolean {
  const parsed = (base64: string): X509Certificate =>
    new X509Certificate(Buffer.from(base64, 'base64'));
  try {
    return parsed(certificate).verify(parsed(issuer).publicKey);
  } catch {
    return false;
  }
}

/** Checks the outer frame only: parsing every certificate would double an aggregate's cost. */
function wholeDer(base64: string): string | undefined {
  const der = Buffer.from(base64, 'base64');
  const framed = der.length > 4 && der.readUInt16BE(0) === 0x3082;
  return framed && der.readUInt16BE(2) === der.length - 4 ? der.toString('base64') : undefined;
}
