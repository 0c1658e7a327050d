import { X509Certificate } from 'node:crypto';
import { expiryOf } from '../../platform/keys/certificate.ts';
import type { StoredKey } from '../../platform/keys/stored-keys.ts';
import { dayText } from '../../platform/text/time-text.ts';

export function keyJson({ use, state, id, since, certificate }: StoredKey): Record<string, string> {
  return {
    use,
    state,
    id,
    since: new Date(since).toISOString(),
    expires: new Date(expiryOf(certificate)).toISOString(),
    sha256: new X509Certificate(certificate).fingerprint256,
    certificate,
  };
}

export function keyLines(keys: StoredKey[]): string[] {
  if (keys.length === 0) return ['There are no keys yet. The first start makes them.'];
  const lines = keys.map(
    ({ use, state, id, since, certificate }) =>
      `${use.padEnd(17)}${state.padEnd(8)}${id}  since ${dayText(since)}  expires ${dayText(expiryOf(certificate))}`,
  );
  if (keys.some(({ state }) => state === 'next')) {
    lines.push('', 'Once your peers have read the new metadata and JWKS: stile keys rotate switch');
  }
  if (keys.some(({ state }) => state === 'former')) {
    lines.push(
      '',
      'Once your peers have read them again and old tokens have expired: stile keys rotate retire',
      'If one of them still knows only the former key: stile keys rotate back',
    );
  }
  return lines;
}
