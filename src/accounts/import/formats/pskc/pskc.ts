import { SECOND } from '../../../../platform/clock.ts';
import type { Element } from '../../../../platform/xml/element.ts';
import type { TextFile } from '../../files/text-file.ts';
import { BadEntry, entryAt, skipped, type Entry, type Reading, type Token } from '../entry.ts';
import { bytesOf, counterOf, nameOf, numberOf, timeOf } from '../fields.ts';
import { driftOfShift, outsideValidity, totpKey } from '../totp-key.ts';
import { containersOf } from './containers.ts';
import { attribute, child, childrenNamed, textAt } from './elements.ts';
import { decrypterOf, type Decrypt } from './protection.ts';

const NAMESPACE = 'urn:ietf:params:xml:ns:keyprov:pskc';

/** RFC 6030, in which vendors ship the secrets of hardware tokens. It names no owners. */
export async function* readPskc(file: TextFile, reading: Reading): AsyncGenerator<Entry> {
  let decrypt: Decrypt | undefined;
  let count = 0;
  for await (const container of containersOf(file)) {
    if (container.namespaceURI !== NAMESPACE) throw new Error('it is XML, but not PSKC (RFC 6030)');
    for (const keyPackage of childrenNamed(container, 'KeyPackage')) {
      const values = child(keyPackage, 'Key', 'Data')?.children ?? [];
      if (values.some((value) => child(value, 'EncryptedValue'))) {
        decrypt ??= await decrypterOf(container, reading.ask);
      }
      yield* entryAt(reading, `key package ${++count}`, () => ({
        tokens: [readToken(keyPackage, decrypt, reading.now)],
      }));
    }
  }
}

function readToken(keyPackage: Element, decrypt: Decrypt | undefined, now: number): Token {
  const key = child(keyPackage, 'Key');
  const serial = textAt(keyPackage, 'DeviceInfo', 'SerialNo') ?? attribute(key, 'Id');
  const time = (name: string): number | undefined =>
    timeOf(name, textAt(key, 'Policy', name) ?? textAt(keyPackage, 'DeviceInfo', name));
  const invalid = outsideValidity(time('StartDate'), time('ExpiryDate'), now);
  const supported = key && isTotp(key) && canKeepPolicy(key);
  return {
    serial: nameOf('SerialNo', serial),
    key: supported ? (invalid ?? readKey(key, decrypt, now)) : skipped('unsupported'),
  };
}

function isTotp(key: Element): boolean {
  const format = child(key, 'AlgorithmParameters', 'ResponseFormat');
  return (
    /pskc[:#]totp$/i.test(attribute(key, 'Algorithm') ?? '') &&
    (attribute(format, 'Encoding') ?? 'DECIMAL').toUpperCase() === 'DECIMAL' &&
    !/^(true|1)$/.test(attribute(format, 'CheckDigits') ?? '')
  );
}

/** RFC 6030, section 5: a key whose policy is not understood in full must not be used. */
function canKeepPolicy(key: Element): boolean {
  const policy = child(key, 'Policy');
  if (!policy) return true;
  const usages = childrenNamed(policy, 'KeyUsage');
  const understood = [
    ...usages,
    ...childrenNamed(policy, 'StartDate'),
    ...childrenNamed(policy, 'ExpiryDate'),
    // Any other PIN is part of what the user types, and the server's to check.
    ...childrenNamed(policy, 'PINPolicy').filter(
      (pin) => attribute(pin, 'PINUsageMode') === 'Local',
    ),
  ];
  const isForOtp = usages.length === 0 || usages.some((usage) => textAt(usage) === 'OTP');
  return isForOtp && understood.length === policy.children.length;
}

function readKey(key: Element, decrypt: Decrypt | undefined, now: number): Token['key'] {
  function opened(name: string): Buffer | undefined {
    const value = child(key, 'Data', name);
    return value && child(value, 'EncryptedValue') && decrypt?.(value);
  }
  const plain = (name: string): string | undefined => textAt(key, 'Data', name, 'PlainValue');
  function number(name: string, usual: number): number {
    const bytes = opened(name);
    if (bytes) return integerIn(name, bytes);
    // As privacyIDEA writes what a token does not state.
    return plain(name) === 'None' ? usual : numberOf(name, plain(name), usual);
  }

  const parameters = child(key, 'AlgorithmParameters');
  const period = number('TimeInterval', 30);
  // privacyIDEA has the hash in an attribute, the drift in seconds, and the last step as a counter.
  const hashOfPrivacyIdea = attribute(child(parameters, 'Suite'), 'hashalgo');
  const drift = number('TimeDrift', 0);
  const step = number(hashOfPrivacyIdea ? 'Counter' : 'Time', 0);
  return totpKey({
    secret: opened('Secret') ?? bytesOf('Secret', plain('Secret'), 'base64'),
    hash: hashOfPrivacyIdea ?? textAt(parameters, 'Suite') ?? 'sha1',
    digits: numberOf('Length', attribute(child(parameters, 'ResponseFormat'), 'Length'), 6),
    period,
    drift: hashOfPrivacyIdea ? driftOfShift(drift, period) : Math.trunc(drift),
    // Time should count steps. One that counts seconds would use up every step for decades.
    counter: step > (2 * now) / SECOND / period ? 0 : counterOf(step),
  });
}

/** The RFC does not say how an encrypted number is written. Both ways are in use. */
function integerIn(name: string, bytes: Buffer): number {
  const text = bytes.toString('latin1');
  if (/^-?\d{1,15}$/.test(text)) return Number(text);
  if (bytes.length > 8) throw new BadEntry(`the ${name} is not a number`);
  const unsigned = BigInt(`0x0${bytes.toString('hex')}`);
  return Number(name === 'TimeDrift' ? BigInt.asIntN(bytes.length * 8, unsigned) : unsigned);
}
