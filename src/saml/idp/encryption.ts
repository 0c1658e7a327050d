import { Problem } from '../../platform/problem.ts';
import type { SamlService } from '../metadata/entities.ts';
import { publicKeyOf } from '../xml/algorithms.ts';
import { encrypted } from '../xml/encryption/encrypt.ts';
import { KEY_TRANSPORTS } from '../xml/encryption/methods.ts';
import type { Content, Written } from '../xml/write.ts';

/** To the service's first RSA key, by the methods that this key declares or the operator has set. */
export function encryptedIfWanted(assertion: Written, recipient: SamlService): Content {
  const { service, encryptionCertificates, encryptionMethods, cipher } = recipient;
  if (encryptionCertificates.length === 0) return assertion;
  for (const [position, certificate] of encryptionCertificates.entries()) {
    const publicKey = publicKeyOf(certificate);
    if (publicKey?.asymmetricKeyType !== 'rsa') continue;
    const declared = encryptionMethods?.[position] ?? [];
    const transports = KEY_TRANSPORTS.filter((transport) => declared.includes(transport));
    const methods = cipher ? [cipher, ...transports] : declared;
    return encrypted(assertion, { certificate, publicKey, methods });
  }
  throw new Problem(
    'unknown-service',
    `${service.name} has no RSA key to encrypt to: give it one, or set encrypt to false`,
  );
}
