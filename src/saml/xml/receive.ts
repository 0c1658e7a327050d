import { isUtf8 } from 'node:buffer';
import { unescape } from 'node:querystring';
import { inflateRawSync } from 'node:zlib';
import express, { type Request, type RequestHandler } from 'express';
import { field } from '../../platform/browser/forms.ts';
import { messageOf, Problem } from '../../platform/problem.ts';
import {
  checkSignatureValue,
  isSha1,
  keysOf,
  meaningOf,
  SIGNATURE_METHODS,
  type Signer,
} from './algorithms.ts';
import { BadMessage } from './bad-message.ts';
import { parse, type Element } from './read.ts';
import { hasSignature, signatureUsesSha1, verified } from './verify.ts';

const KB = 1024;
const WHITE_SPACE = [...Buffer.from(' \t\r\n')];

/** In KB of XML, and of the form that carries it, which base64 and percent signs make longer. */
const LIMITS = {
  SAMLRequest: { xml: 32, form: 64 },
  SAMLResponse: { xml: 512, form: 1024 },
};

type Parameter = keyof typeof LIMITS;

/** A message as it came, by either binding. */
export interface Received {
  unverified: Element;
  relayState: string | undefined;
  isSigned: boolean;
  isSignedWithSha1: boolean;
  /** Throws unless it is signed by this signer. */
  verify(signer: Signer): Element;
}

export function readSamlForm(parameter: Parameter): RequestHandler {
  const read: RequestHandler = express.urlencoded({
    limit: LIMITS[parameter].form * KB,
    inflate: false,
  });
  return (req, res, next) => {
    read(req, res, (error?: unknown) => {
      if (!error) next();
      else if (field(error, 'type') === 'entity.too.large') next(tooLarge(parameter));
      else next(new BadMessage(`the form cannot be read: ${messageOf(error)}`));
    });
  };
}

export function receiveByPost(req: Request, parameter: Parameter): Received {
  const bytes = decoded(field(req.body, parameter), parameter);
  // passport-saml deflates its requests even when it posts them.
  const isPlain = parameter === 'SAMLResponse' || /^\s*</.test(bytes.toString('utf8', 0, 256));
  const unverified = parseBytes(isPlain ? bytes : inflated(bytes, parameter), parameter);
  return {
    unverified,
    relayState: field(req.body, 'RelayState'),
    isSigned: hasSignature(unverified),
    isSignedWithSha1: signatureUsesSha1(unverified),
    verify: (signer) => verified(unverified, signer),
  };
}

/** Senders differ in how they percent-encode, so the signature is checked over the raw query. */
export function receiveByRedirect(req: Request): Received {
  const pairs = req.originalUrl.slice(req.originalUrl.indexOf('?') + 1).split('&');
  const rawPair = (name: string): string | undefined => {
    const [first, second] = pairs.filter((pair) => pair.startsWith(`${name}=`));
    if (second) throw new BadMessage(`the address has more than one ${name}`);
    return first;
  };
  const valueOf = (name: string, plus = '+'): string | undefined => {
    const raw = rawPair(name)?.slice(name.length + 1);
    return raw && unescape(raw.replaceAll('+', plus));
  };

  const bytes = inflated(decoded(valueOf('SAMLRequest'), 'SAMLRequest'), 'SAMLRequest');
  const unverified = parseBytes(bytes, 'SAMLRequest');
  const base64 = valueOf('Signature') ?? '';
  return {
    unverified,
    relayState: valueOf('RelayState', ' '),
    isSigned: base64 !== '',
    isSignedWithSha1: isSha1(valueOf('SigAlg')),
    verify(signer) {
      if (!base64) throw new BadMessage(`the ${unverified.localName} is not signed`);
      const text = ['SAMLRequest', 'RelayState', 'SigAlg']
        .flatMap((name) => rawPair(name) ?? [])
        .join('&');
      const method = meaningOf(SIGNATURE_METHODS, valueOf('SigAlg'), 'SigAlg');
      const signed = { bytes: Buffer.from(text), method, value: Buffer.from(base64, 'base64') };
      // The binding does not say how an ECDSA signature is encoded, and both ways are in use.
      checkSignatureValue(signed, keysOf(signer), ['ieee-p1363', 'der']);
      return unverified;
    },
  };
}

function decoded(base64: string | undefined, parameter: Parameter): Buffer {
  if (!base64) throw new BadMessage(`there is no ${parameter}`);
  // A plus that its sender forgot to percent-encode arrives as a space.
  return Buffer.from(/[+\n]/.test(base64) ? base64 : base64.replaceAll(' ', '+'), 'base64');
}

function inflated(bytes: Buffer, parameter: Parameter): Buffer {
  try {
    return inflateRawSync(bytes, { maxOutputLength: LIMITS[parameter].xml * KB });
  } catch (error) {
    if (field(error, 'code') === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(parameter);
    throw new BadMessage(`the ${parameter} cannot be inflated`);
  }
}

function parseBytes(bytes: Buffer, parameter: Parameter): Element {
  if (bytes.length > LIMITS[parameter].xml * KB) throw tooLarge(parameter);
  if (!isUtf8(bytes)) throw new BadMessage(`the ${parameter} is not UTF-8`);
  // A template often leaves an empty line before the XML declaration, where none may be.
  return parse(
    bytes.subarray(
      Math.max(
        0,
        bytes.findIndex((byte) => !WHITE_SPACE.includes(byte)),
      ),
    ),
  );
}

function tooLarge(parameter: Parameter): Problem {
  const limit = `${LIMITS[parameter].xml} KB`;
  return new Problem('too-large', `the ${parameter} is over ${limit}`, { limit });
}
