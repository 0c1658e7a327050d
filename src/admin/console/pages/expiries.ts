import { homeKey } from '../../../login/records/home-organisation.ts';
import { DAY } from '../../../platform/clock.ts';
import { expiryOf } from '../../../platform/keys/certificate.ts';
import { KEY_USES } from '../../../platform/keys/stored-keys.ts';
import type { Visit } from '../visit.ts';

const LISTED = 6;
/** A certificate takes weeks to replace. Metadata is renewed by itself, often a week ahead. */
const WARNING = { key: 30 * DAY, certificate: 30 * DAY, metadata: 3 * DAY };

interface Expiry {
  kind: keyof typeof WARNING;
  name: string;
  at: number;
}

/** The soonest first. A federation looks after its members' certificates, so those are left out. */
export function expiries(visit: Visit): (Expiry & { daysLeft: number; soon: boolean })[] {
  const { keys, entities, clock } = visit.parts;
  const { reach } = visit.call.actor;
  const homes = entities
    .homes()
    .filter((home) => home.federation === undefined && (reach?.includes(homeKey(home)) ?? true));

  const all: Expiry[] = [
    ...KEY_USES.map<Expiry>((name) => ({
      kind: 'key',
      name,
      at: expiryOf(keys.active(name).certificate),
    })),
    ...(reach ? [] : entities.expiries()).map<Expiry>((one) => ({ kind: 'metadata', ...one })),
    ...homes.map<Expiry>((home) => ({
      kind: 'certificate',
      name: visit.homeName(homeKey(home)),
      at: Math.max(...certificateExpiries(home.signingCertificates)),
    })),
  ];
  return all
    .filter(({ at }) => Number.isFinite(at))
    .map((one) => ({
      ...one,
      daysLeft: Math.floor((one.at - clock()) / DAY),
      soon: one.at - clock() < WARNING[one.kind],
    }))
    .sort((one, other) => Number(other.soon) - Number(one.soon) || one.at - other.at)
    .filter(({ soon }, index) => soon || index < LISTED);
}

/** Of certificates as metadata has them. One that cannot be read has no date to warn of. */
export function certificateExpiries(certificates: string[]): number[] {
  return certificates.flatMap((base64) => {
    try {
      return expiryOf(`-----BEGIN CERTIFICATE-----\n${base64}\n-----END CERTIFICATE-----`);
    } catch {
      return [];
    }
  });
}
